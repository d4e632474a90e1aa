import pytest

from loopbench.errors import InputError
from loopbench.formats.permeability import read_permeability
from loopbench.theory.permeability import PermeabilityTable

HEADER = "f (MHz),mu',mu''\n"
ROWS = "0.5,120.5,0.25\n2,118,4.5\n"


def read(folder, text, encoding="utf-8"):
    path = folder / "mix.csv"
    path.write_bytes(text.encode(encoding))
    return read_permeability(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + ROWS, "utf-16"),
        ("Mix 9,,\rµi,Br,Hc\r120,900,1.5\rFrequency(Hz),µs',µs''\r5.0E+05,120.5,0.25\r2000000,118,4.5", "latin-1"),
        ("Frequenz [kHz];µ′;µ″\r\n500;120,5;0,25\r\n2000;118;4,5\r\n", "utf-8-sig"),
        (HEADER + "2,118,4.5\n0.5,120.5,0.25\n0.5,120.5,0.25\n", "ascii"),
        ("Imaginary\tReal\tFreq/MHz\n0.25\t120.5\t0.5\n4.5\t118\t2\n", "ascii"),
        ("# Frequency (MHz) u' u''\n0.5 120.5 0.25\n2 118 4.5\n", "ascii"),
        ("Frequency,u',u\"\nMHz,,\n" + ROWS, "ascii"),
        ("µ' and µ'' against frequency\nµi,Br,Hc\n120,900,1.5\n" + HEADER + ROWS, "utf-8"),
        ("MHz,µp',µp'',µs',µs''\n0.5,1,2,120.5,0.25\n2,3,4,118,4.5\n", "utf-8"),
    ],
)
def test_spellings(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == PermeabilityTable("mix.csv", (5e5, 2e6), (120.5, 118), (0.25, 4.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROWS, "line 1: no header"),
        (HEADER, "line 1: .*maker's table"),
        ("Frequency,mu',mu''\n" + ROWS, "line 1: the frequency has no unit"),
        ("MHz,mu',tan d\n" + ROWS, "line 1: no column is named as µ″"),
        ("MHz,S11 real,S11 imag\n" + ROWS, "line 1: no column is named as µ′"),
        ("MHz,µp',µp''\n" + ROWS, "line 1: .*series permeability"),
        (HEADER + ROWS + "3,x,5\n", "line 4: 'x' in column 2"),
        (HEADER + ROWS + "3,nan,5\n", "line 4: .*finite"),
        (HEADER + ROWS + "3,100\n", "line 4: .*cut off"),
        (HEADER + ROWS + "3,100,-5\n", "line 4: µ″ is negative"),
        (HEADER + ROWS + "0,100,5\n", "line 4: .*above zero"),
        (HEADER + ROWS + "2,100,5\n", "line 4: line 3 has other values"),
        (HEADER + ROWS + "Another mix\n3,800,5\n", "line 4: .*interrupts"),
        (HEADER + ROWS + "f (kHz),mu',mu''\n3,800,5\n", "line 4: .*interrupts"),
    ],
)
def test_faults_name_the_file_and_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mix.csv, {message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("mix", "rows", "first", "last"),
    [
        (43, 207, 816.0434106 - 10.11279513j, 3e9),
        (52, 87, 272.64 - 1.43j, 1.68e9),
        (61, 106, 118.03 - 0.45j, 1e9),
        (67, 174, 38.16 - 0.47j, 823e6),
        (77, 56, 1989 - 14j, 1.8e9),
        (78, 56, 2099 - 13j, 1.8e9),
    ],
)
def test_fair_rite_tables(measurements, mix, rows, first, last):
    table = read_permeability(measurements / "ferrite-materials" / f"mix-{mix}.csv")
    assert (len(table.frequency), table.at(0), table.frequency[-1]) == (rows, first, last)
