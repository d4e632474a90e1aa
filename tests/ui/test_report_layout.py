"""The saved report, as a browser lays it out."""

from loopbench import Bench, Loop, characterize, save


def test_the_budget_is_not_cut_off_beside_long_names(context, tmp_path):
    loop = Loop(diameter="1m", conductor="22mm", feed_diameter="200mm", feed_conductor="6mm", feed_offset="360mm")
    save(characterize(Bench(vna="sim:magloop"), loop), report := tmp_path / "loop.html")
    with context.new_page() as page:
        page.goto(report.as_uri())
        hidden = page.locator(".scroll").evaluate_all("all => all.map(each => each.scrollWidth - each.clientWidth)")
    assert set(hidden) == {0}
