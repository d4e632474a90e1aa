"""A bare number takes the unit that its field shows."""

import pytest

from loopbench.bands import parse_frequencies
from loopbench.options import COMMANDS, OPTIONS
from loopbench.ui.bare import symbol, with_si_unit, with_unit

ROWS = OPTIONS | COMMANDS["predict"]


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("extra_loss", "20", "20mohm"),
        ("extra_loss", "0.02 ohm", "0.02 ohm"),
        ("target", " 7.074 ", "7.074MHz"),
        ("target", "7,074", "7.074MHz"),
        ("target", "7074k", "7074k"),
        ("target", "seven", "seven"),
        ("conductor", "22", "22mm"),
        ("conductor", "2,5", "2,5mm"),
        ("conductor", "22+-0.5", "22mm+-0.5mm"),
        ("conductor", "22±2%", "22mm±2%"),
        ("conductor", "2.2±0.1cm", "2.2±0.1cm"),
        ("conductor", "1in+/-0.1", "1in+/-0.1in"),
        ("conductor", "100x0.05", "100x0.05mm"),
        ("conductor", "0.05x100", "0.05mmx100"),
        *(("conductor", same, same) for same in ("12AWG", "AWG 12", "100/44", "100x0.05mm", "RG213", "7/8in", '1"')),
        ("diameter", "1+-5mm", "1m+-5mm"),
        ("diameter", "3ft 4in", "3ft 4in"),
        ("tuning_range", "10-250", "10pF-250pF"),
        ("tuning_range", "10pF to 250", "10pF to 250pF"),
        ("tuning_range", "0.1-1nF", "0.1nF-1nF"),
        ("plates", "100 x 80", "100mm x 80mm"),
        ("plates", "10x8cm", "10cmx8cm"),
        ("measured", "465@7.1", "465@7.1MHz"),
        ("tolerance", "±5", "±5%"),
        ("duty", "50", "50%"),
        ("capacitor_q", "2000", "2000"),
        ("turns", "2", "2"),
    ],
)
def test_a_field_completes_what_is_typed(name, typed, meant):
    assert with_unit(typed, ROWS[name]) == meant


@pytest.mark.parametrize(
    ("typed", "megahertz"),
    [
        ("7.1,14.2", [7.1, 14.2]),
        ("7,1; 14,2", [7.1, 14.2]),
        ("7,14,21", [7, 14, 21]),
        ("7, 14", [7, 14]),
        ("7,074", [7.074]),
        ("3,5-14:3", [3.5, 7, 14]),
        ("3.5..14:3", [3.5, 7, 14]),
        ("500-2000kHz:3", [0.5, 1, 2]),
        ("7.1, 500kHz", [7.1, 0.5]),
        ("3.6, 20m", [3.6, 14, 14.35]),
        ("40m,14.2", [7, 7.3, 14.2]),
        *((bands, [7, 7.3, 14, 14.35]) for bands in ("40m,20m", "40,20m", "40, 20m", "40/20 metres")),
        ("40-30m", [7, 7.3, 10.1, 10.15]),
    ],
)
def test_lists_ranges_and_bands(typed, megahertz):
    found = parse_frequencies(with_unit(typed, ROWS["frequency"]))
    assert [each.frequency / 1e6 for each in found] == pytest.approx(megahertz)


def test_every_field_reads_its_own_unit():
    for rows in COMMANDS.values():
        for row in rows.values():
            if row.label and row.unit:
                assert row.read(with_unit("2", row)) == row.read(f"2 {symbol(row)}")


def test_a_bare_number_from_a_file_stays_in_si_units():
    for name, kept in [("conductor", "0.022"), ("capacitance", "1e-10+-5%"), ("conductor", "0.022+-0.001")]:
        assert ROWS[name].read(with_unit(with_si_unit(kept, ROWS[name]), ROWS[name])) == ROWS[name].read(kept)
    assert with_si_unit("100/44", ROWS["conductor"]) == "100/44"
