import re
from dataclasses import replace

import pytest

from loopbench import Loop, predict
from loopbench.report.page import to_html
from loopbench.results.result import Failure


def test_the_page_is_whole_and_self_contained(result):
    page = to_html([result, Failure("x.s1p", "empty", "x.s1p: the file is empty.")])
    for expected in ("160.1 ± 4.2", "feed loss 4.2", "A cable was fitted.", "the file is empty", "<svg"):
        assert expected in page
    links = re.findall('(?:src|href)="(.{1,5})', page)
    assert links.count("data:") == 2
    assert set(links) == {"data:", "#resu"}


def test_names_stay_text(awkward):
    page = to_html([replace(awkward, curves=None)])
    page.encode()
    assert "&lt;b&gt;[red]" in page
    assert "<b>[red]" not in page
    assert "\x1b" not in page


@pytest.mark.parametrize(
    ("circuit", "connection", "parts"),
    [
        ("bare", "reflection", {"C_self"}),
        ("series", "shunt-through", {"C_r"}),
        ("parallel", "reflection", {"C_r"}),
        ("coupled", "reflection", {"C_r", "L_feed", "M"}),
        ("capacitive", "reflection", {"C_r", "C_match"}),
        ("coupled", "probes", {"C_r", "L_A (same coil)", "L_feed", "M"}),
    ],
)
def test_each_circuit_is_drawn_without_inventing_values(result, circuit, connection, parts):
    page = to_html([replace(result, circuit=circuit, connection=connection, curves=None)])
    names = {name for name in re.findall('class="name">(.*?)<', page) if not name.startswith("port")}
    assert names == {"L_A", "R_total"} | parts
    assert re.search(r">L_A</text>\s*<text[^>]*>unknown<", page)


@pytest.mark.usefixtures("words_only")
def test_the_safety_paragraph_follows_the_headlines():
    loop = Loop(diameter="1m", conductor="22mm")
    for frequency, before in (("14MHz", "Predicted for free space"), ("20m", "</table>")):
        page = to_html(predict(loop, frequency))
        assert page.count("burn or kill") == 1
        assert page.index(before) < page.index("burn or kill") < page.index("<img")


@pytest.mark.usefixtures("words_only")
def test_a_tiny_efficiency_is_given_in_decibels():
    rod = Loop(rod_length="200mm", rod_diameter="10mm", mix=61, turns=50, coil_length="30mm", conductor="0.4mm")
    results = predict(rod, "1MHz,1.5MHz")
    page = to_html(results)
    assert not re.search(r"\)e-\d+ %", page)
    assert page.count(results[0].shown("efficiency_db")) == 2  # In the overview, and in its own table.
