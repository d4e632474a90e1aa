"""The drawing is to scale, names its sizes, and takes any text."""

import math
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loopbench import Loop
from loopbench.loop.dimensions import SHAPES
from loopbench.options.loop import DESCRIPTION
from loopbench.report.chart import BLUE
from loopbench.report.drawing import drawing

LOOPS = {
    "diameter=1m conductor=22mm feed_diameter=20cm feed_offset=36cm": ["Diameter 1 m", "22 mm copper", "36 cm"],
    "shape=octagon diameter=1m conductor=22mm wall=1mm": ["Across flats 1 m", "Side 41.42 cm", "wall 1 mm"],
    "shape=polygon sides=5 circumference=5m conductor=RG213 feed_turns=5": ["Side 1 m", "RG213", "Feed toroid"],
    "shape=square side=60cm turns=8 pitch=1cm conductor=1mm": ["Side 60 cm", "8 turns", "80 mm"],
    "shape=rectangle width=2m height=50cm strap_width=5cm strap_thickness=1mm": ["Height 50 cm", "50 mm wide"],
    "diameter=1m conductor=10mm parallel=2 spacing=10cm": ["2 in parallel", "10 cm apart"],
    "shape=spiral width=45mm height=30mm turns=4 pitch=0.8mm conductor=0.5mm": ["Width 45 mm", "pitch 0.8 mm"],
    "diameter=30cm turns=32 conductor=1.2mm coil_length=12mm coil_depth=6mm": ["12 mm", "6 mm deep"],
    "diameter=3cm turns=40 pitch=2mm conductor=1mm": ["Diameter 30 mm", "40 turns"],
    "rod_length=100mm rod_diameter=10mm mix=61 turns=50 conductor=0.4mm coil_offset=25mm": ["Offset 25 mm", "mix 61"],
    "rod_length=20cm rod_diameter=10cm rod_bore=8cm permeability=125 turns=18 pitch=3mm": ["bore 80 mm", "Coil 54 mm"],
    "toroid_outer=36mm toroid_inner=23mm toroid_height=13mm mix=43 turns=12": ["Inner 23 mm", "Height 13 mm"],
}


def typed(text):
    return dict(part.split("=") for part in text.split())


def extent(stroke):
    across, down = [p.real for p in stroke.points], [p.imag for p in stroke.points]
    return (
        complex(max(across) + min(across), max(down) + min(down)) / 2,
        max(across) - min(across),
        max(down) - min(down),
    )


@pytest.mark.parametrize(("text", "said"), LOOPS.items())
def test_each_kind_of_loop_has_its_sizes_and_no_words_cross(text, said):
    drawn = drawing(Loop(**typed(text)))
    assert drawn.to_scale
    assert set(said) <= {each.text for each in drawn.words}
    boxes = [
        [sorted(part) for part in zip(*((p.real, p.imag) for p in each.corners()), strict=True)] for each in drawn.words
    ]
    for one, other in combinations(boxes, 2):
        assert any(min(a[1], b[1]) - max(a[0], b[0]) <= 2 for a, b in zip(one, other, strict=True))


def test_it_is_to_scale():
    drawn = drawing(typed("shape=octagon side=40cm conductor=22mm feed_diameter=20cm feed_offset=30cm"))
    loop, feed = drawn.strokes[0], next(each for each in drawn.strokes if each.colour == BLUE)
    metre = extent(loop)[1] / (0.4 * (1 + math.sqrt(2)))
    assert len(loop.points) == 9
    assert loop.width == pytest.approx(0.022 * metre)
    assert extent(feed) == pytest.approx((0.3j * metre, 0.2 * metre, 0.2 * metre))

    drawn = drawing(typed("rod_length=20cm rod_diameter=1cm mix=61 turns=10 pitch=4mm conductor=1mm coil_offset=5cm"))
    _, long, thick = extent(drawn.strokes[0])
    turns = [extent(each)[0].real * 0.2 / long for each in drawn.strokes[1:11]]
    assert long / thick == pytest.approx(20)
    assert turns == pytest.approx([-0.068 + 0.004 * each for each in range(10)])


@pytest.mark.parametrize("text", ["", "diameter=1", "diameter=1cm conductor=22mm", "diameter=1m turns=3", "diameter=x"])
def test_what_fixes_no_loop_is_a_sketch_that_says_so(text):
    drawn = drawing(typed(text) | {"shape": "ellipse" if text == "diameter=1" else "circle"}, hints=True)
    assert not drawn.to_scale
    assert {"A sketch, not to scale", "Feed offset", "Conductor"} <= {each.text for each in drawn.words}


def test_no_file_is_read_for_a_drawing(monkeypatch):
    monkeypatch.delattr("loopbench.formats.permeability.read_permeability")
    assert drawing(typed("rod_length=10cm rod_diameter=1cm turns=9 conductor=1mm permeability=mine.csv")).to_scale


TEXTS = [
    "",
    "0",
    "1",
    "2",
    "7",
    "1000",
    "-1",
    "1e400",
    "nan",
    "1m",
    "5cm",
    "3mm",
    "1um",
    "900m",
    "RG58",
    "100/44",
    "<a>",
]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(["", *LOOPS]),
    st.dictionaries(st.sampled_from(sorted(DESCRIPTION)), st.sampled_from([*TEXTS, *SHAPES]), max_size=2),
)
def test_anything_that_is_typed_gives_a_drawing(start, changes):
    drawn = drawing(typed(start) | changes, hints=True)
    size = drawn.bounds()[1]
    assert 0 < size.real < 800
    assert 0 < size.imag < 600
    assert {each.tag for each in ElementTree.fromstring(drawn.svg()).iter()} == {"svg", "g", "polyline", "text"}
