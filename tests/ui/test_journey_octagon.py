"""Design an octagon, and get its feed and its safe distance. The numbers are those of the command line."""

import sys

import pytest

from loopbench.cli import main
from loopbench.recording.results_file import read_outcomes

ASKED = ["--shape", "octagon", "--side", "50cm", "--conductor", "22mm", "--frequency", "30m", "--power", "50W"]
DOTS = "plot => plot.data.find(trace => trace.mode == 'markers').y"


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """The results that a command prints for the octagon."""

    def run(name):
        monkeypatch.setattr(sys, "argv", ["loopbench", name, *ASKED, "--json"])
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
        with pytest.raises(SystemExit):
            main()
        (saved := tmp_path / f"{name}.json").write_text(capsys.readouterr().out)
        return read_outcomes(saved)

    return run


def test_an_octagon_gets_its_feed_and_its_safe_distance(page, expect, command):
    page.get_by_role("tab", name="Design").click()
    form = page.locator(".lb-card", has=page.get_by_role("heading", name="Design a loop"))
    graphs, prediction, distance = (
        page.get_by_role("region", name=name) for name in ("Across the bands", "Prediction", "Safe distance")
    )
    form.get_by_label("Shape").click()
    page.get_by_role("option", name="Octagon").click()
    form.get_by_label("Frequency", exact=True).fill("30m")
    form.get_by_label("Power", exact=True).fill("50")
    form.get_by_label("Side", exact=True).fill("40cm")
    form.get_by_label("Conductor", exact=True).fill("22")
    expect(prediction).to_contain_text("It takes 3.200")
    efficiency = graphs.locator(".js-plotly-plot").first.element_handle()

    form.get_by_label("Side", exact=True).fill("50cm")
    predicted, exposed = command("predict"), command("exposure")
    for name in ("conductor_length", "side_length", "C_tune", "V_c", "efficiency_built"):
        expect(prediction).to_contain_text(predicted[0].shown(name))
    expect(prediction).to_contain_text("bends by 45°")
    expect(prediction).to_contain_text("coupling loop")
    feeds = [each.message for each in predicted[0].advice if each.code == "match"]
    assert feeds
    expect(prediction).to_contain_text(feeds[-1].partition(". ")[0])
    for result in exposed:
        expect(distance).to_contain_text(result.shown("keep_public"))
    expect(page.get_by_text("Out of date").locator("visible=true")).to_have_count(0)

    # The plot that showed the first size now shows the second.
    wanted = 100 * predicted[0]["efficiency"].value
    page.wait_for_function(
        f"([plot, y]) => plot.isConnected && Math.abs(({DOTS})(plot)[0] / y - 1) < 1e-6", arg=[efficiency, wanted]
    )
