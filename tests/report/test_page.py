import re
from dataclasses import replace

import pytest

from loopbench.analysis.results import Failure
from loopbench.report.page import to_html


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
