"""Tables of volts or of a gain, as an oscilloscope's Bode plot saves them or a person types them.

With a phase they are a divider's gain, and without one they are `Levels`. Volts are never taken for a reflection.
"""

import re
import unicodedata
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loopbench.arrays import Complexes, Floats
from loopbench.errors import InputError, Notice
from loopbench.formats.gain import gain_comments
from loopbench.formats.headers import Column, Header, entries_named
from loopbench.formats.magnitudes import levels_comments
from loopbench.formats.samples import RawSweep
from loopbench.formats.table import Table
from loopbench.formats.traces import radians

PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
SECONDS = re.compile(r"(?<![a-z])([munp]?)(?:s|secs?|seconds?)(?![a-z0-9])")
VOLTS = re.compile(r"(?<![a-z])(?:([kmun]?)v(?:olts?)?|(milli|micro)volts?)(?:rms|eff|pp|pkpk|peak|pk|p|ss)?(?![a-z])")

_DECIBEL_VOLTS = {"dbv": 1.0, "dbmv": 1e-3, "dbuv": 1e-6, "dbm": 0.05**0.5}  # RMS volts at 0 dB; dBm is into 50 Ω.
_IN_DECIBEL_VOLTS = re.compile(r"(?<![a-z])db ?\(?(?:[mu]?v|m)(?=rms|[^a-z]|$)")
_CREST = {r"pp|p-p|pk-?pk|vss|peak.(?:to.)?peak": 8**-0.5, r"rms|eff": 1.0, r"vpk?\b|peak|\bpk\b": 2**-0.5}
_VOLTAGE = re.compile(r"voltage|spannung|\b[vu](?:in|out|gen|src|loop|coil|tank)\b|^(?:u|ch|channel) ?[0-9]$")
_RATIO = re.compile(r"gain|\b[mu]?v ?\w* ?/ ?v|\bch ?2 ?/ ?ch ?1|^ratio\b|transfer|^\|?h\b")
_NO_LEVEL = re.compile(r"s\.?w\.?r|standing|coefficient|±|\b(?:unc|err|std|sigma|noise|floor|offset|bias|batt)")
_CHANNEL = re.compile(r"\b(?:ch|channel|c|v|u) ?([1-4])\b")
_DRIVE = re.compile(r"\b[vu]?(?:in|input|drive|gen|generator|src|source|ref|reference|tx|awg)\b|^vs\b")
_RESPONSE = re.compile(r"\b[vu]?(?:out|output|reading|response|loop|coil|tank|rx|measured)\b")
_DELAY = re.compile(r"delay|\blag\b|\blead\b|shift|\bdt\b|δ ?t|delta ?t|time diff")
_CLEARLY = 0.8  # The share of the phase that must run against the gain's slope before its sign is turned.


class _Level(NamedTuple):
    """A column of volts or of a gain. `text` is its name in plain lower case."""

    position: int
    text: str

    @property
    def channel(self) -> int:
        return _channel(self.text)


def plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).lower().replace("μ", "u").replace("_", " ").strip(" \"'")


def volts_scale(text: str) -> float:
    """The volts in one unit of a column. The last unit counts, as in "V1 (mV)"."""
    prefix, word = (VOLTS.findall(text) or [("", "")])[-1]
    return {"milli": 1e-3, "micro": 1e-6}.get(word, PREFIXES[prefix])


def without_volts(header: Header) -> Header:
    """The header with only those columns that could hold S parameters or an impedance."""
    kept = [c for c in header.columns if c.part in ("frequency", "phase") or not _is_volts(plain(c.name))]
    return replace(header, columns=kept)


def may_be_gain(header: Header, preamble: str) -> bool:
    """Whether the table is one magnitude, with any phase, and nothing names it as a reflection or an S parameter."""
    sizes = [column for column in header.columns if column.part not in ("frequency", "phase")]
    if len(sizes) != 1 or sizes[0].part not in ("db", "magnitude") or _names_s(header, preamble):
        return False
    return sizes[0].entry is None or "gain" in sizes[0].words


def read_volts(table: Table, header: Header, f: Floats, preamble: str) -> RawSweep | None:
    """None if the table is, or may be, a network analyser's."""
    parts = {column.index: column for column in without_volts(header).columns}
    names = {i: plain(name) for i, name in enumerate(header.names) if i not in parts or parts[i].part != "frequency"}
    phases = [column for column in parts.values() if column.part == "phase"]
    delays = [i for i, text in names.items() if _DELAY.search(text) and SECONDS.search(text) and "group" not in text]
    others = {i: text for i, text in names.items() if i not in delays and all(i != each.index for each in phases)}
    volts = [_Level(i, text) for i, text in others.items() if _is_volts(text)]
    gains = [_Level(i, text) for i, text in others.items() if _is_gain(text, parts.get(i))]
    claimed = {level.position for level in (*volts, *gains)}
    if not claimed or any(i in parts and i not in claimed for i in others):
        return None
    if not volts and _names_s(header, preamble):
        return None
    by_scope = re.search(r"(?i)\bbode\b(?! ?[15]00)|waveforms", preamble) or any(each.channel for each in gains)
    if not (volts or by_scope or (delays and not phases) or _surely_gain(gains[0], parts, bool(phases))):
        return None

    size, relative, shift = _size(table, header, volts, gains, phases)
    warnings: list[Notice] = []
    if (phases or delays) and relative:
        turn = shift if phases else _delay(table, f, delays[0], names[delays[0]])
        gain, warnings = _leading(f, size * np.exp(1j * turn))
        return RawSweep(f, (2 * gain - 1).reshape(-1, 1, 1), np.array(50.0), gain_comments(preamble), warnings)
    if phases or delays:
        message = "The phase was left out, because no column gives the drive. Add channel 1's volts to use it."
        warnings.append(Notice("trace-left-out", message))
    comments = levels_comments(preamble, relative)
    return RawSweep(f, size.astype(complex).reshape(-1, 1, 1), np.array(50.0), comments, warnings, has_phase=False)


def _names_s(header: Header, preamble: str) -> bool:
    return bool(entries_named(" ".join([preamble, *header.names])))


def _is_volts(text: str) -> bool:
    named = VOLTS.search(text) or _IN_DECIBEL_VOLTS.search(text) or _VOLTAGE.search(text)
    in_ratio = re.search(r"\bdb\b", text) and not _IN_DECIBEL_VOLTS.search(text)
    return bool(named and not (in_ratio or _RATIO.search(text) or _NO_LEVEL.search(text)))


def _is_gain(text: str, column: Column | None) -> bool:
    """A column that is named as a gain, or a magnitude that is named as nothing else."""
    if _NO_LEVEL.search(text) or _is_volts(text) or (column and column.part not in ("db", "magnitude")):
        return False
    return bool(_RATIO.search(text) or (column and column.entry is None))


def _surely_gain(gain: _Level, parts: dict[int, Column], has_phase: bool) -> bool:
    """A plain "Gain (dB)" with a phase could also be an analyser's S21, and is left to the options."""
    of_volts = VOLTS.search(gain.text) or _VOLTAGE.search(gain.text)
    return bool(gain.position not in parts or (_RATIO.search(gain.text) and not has_phase) or of_volts)


def _channel(text: str) -> int:
    return int(found[1]) if (found := _CHANNEL.search(text)) and "/" not in text else 0


def _size(
    table: Table, header: Header, volts: list[_Level], gains: list[_Level], phases: list[Column]
) -> tuple[Floats, bool, Floats]:
    """The gain or else the volts, whether it is a gain, and the phase of the response against the drive."""
    angles = {_channel(plain(each.name)): radians(table, header, each) for each in reversed(phases)}
    if len(phases) > 2 or (len(phases) == 2 and 0 in angles and not _twice(table, phases)):
        raise _ambiguous(table, header, "several columns could be the phase. Keep that of channel 2 against channel 1.")
    ordered = [angles[channel] for channel in sorted(angles)] or [np.zeros(0)]
    shift = ordered[-1] - ordered[0] if len(ordered) == 2 else ordered[0]
    if gains:
        if len({each.channel for each in gains}) == 1:
            return _gain(table, gains[0]), True, shift
        drive, response = _pair(table, header, gains)
        # WaveForms gives its reference channel no phase, and has divided the other channel by it already.
        return _gain(table, response) / (_gain(table, drive) if len(ordered) == 2 else 1.0), True, shift
    named = [each for each in volts if each.channel or _DRIVE.search(each.text) or _RESPONSE.search(each.text)]
    if len(volts) > 2 and not named:  # Of several, the one that is called a voltage or an amplitude is the reading.
        volts = [each for each in volts if re.search("voltage|amplitude", each.text)] or volts
    if len(volts) == 1:
        return _volts(table, header, volts[0]), False, shift
    drive, response = _pair(table, header, named if len(named) == 2 else volts)
    crests = [_crest(each.text) for each in (drive, response)]
    if (crests[0] is None) != (crests[1] is None) and any(_IN_DECIBEL_VOLTS.search(each.text) for each in volts):
        cause = "one column is in decibels, and the other does not say if it is RMS. Name its unit Vrms or Vpp."
        raise table.lines.error("ambiguous-unit", header.line.number, cause)
    to_rms = crests[1] / crests[0] if crests[0] and crests[1] else 1.0
    return to_rms * _volts(table, header, response) / _volts(table, header, drive), True, shift


def _twice(table: Table, phases: list[Column]) -> bool:
    """Whether two columns are one phase, in degrees and in radians."""
    smaller, larger = sorted((table.real(each.index) for each in phases), key=lambda each: abs(each).sum())
    return bool(np.allclose(np.degrees(smaller), larger, atol=0.5))


def _pair(table: Table, header: Header, levels: list[_Level]) -> tuple[_Level, _Level]:
    """The drive and the response."""

    def rank(level: _Level) -> float:
        return 0 if _DRIVE.search(level.text) else 5 if _RESPONSE.search(level.text) else level.channel or 1.5

    if len(levels) != 2 or rank(levels[0]) == rank(levels[1]):
        cause = "it is not clear which column is the drive. Keep two, and name them as in 'CH1 (Vpp), CH2 (Vpp)'."
        raise _ambiguous(table, header, cause)
    drive, response = sorted(levels, key=rank)
    return drive, response


def _crest(text: str) -> float | None:
    """The RMS value of a sine of one unit, where the name says how it was measured."""
    if _IN_DECIBEL_VOLTS.search(text):
        return 1.0
    return next((factor for pattern, factor in _CREST.items() if re.search(pattern, text)), None)


def _volts(table: Table, header: Header, level: _Level) -> Floats:
    values = table.readings(level.position, ratio=False)
    if unit := _IN_DECIBEL_VOLTS.search(level.text):
        return np.asarray(_DECIBEL_VOLTS[re.sub("[ (]", "", unit[0])] * 10 ** (values / 20))
    if (values < 0).any():
        cause = f"{header.names[level.position]!r} has a negative amplitude. If it is in decibels, name its unit dBV."
        raise table.lines.error("bad-number", table.lines.numbers[int((values < 0).argmax())], cause)
    return values * volts_scale(level.text)


def _gain(table: Table, level: _Level) -> Floats:
    values = table.readings(level.position, ratio=False)
    if re.search(r"(?<![a-z])db", level.text) or (values < 0).any():
        return np.asarray(10 ** (values / 20))
    return values * (0.01 if "%" in level.text else 1e-3 if re.search(r"mv ?/ ?v", level.text) else 1.0)


def _delay(table: Table, f: Floats, index: int, text: str) -> Floats:
    """The phase of a response that comes so much later than the drive."""
    seconds = table.real(index) * PREFIXES[SECONDS.findall(text)[-1]]
    return np.asarray((1 if "lead" in text else -1) * 2 * np.pi * f * seconds)


def _leading(f: Floats, gain: Complexes) -> tuple[Complexes, list[Notice]]:
    """The gain with a positive phase where the response leads. Oscilloscopes and people differ in that sign.

    A passive divider has minimum phase, so it leads where its gain rises with frequency, and lags where that falls.
    """
    ordered = gain[np.argsort(f)]
    ordered = ordered[np.isfinite(ordered) & (ordered != 0)]
    agreement = np.angle(ordered[1:] + ordered[:-1]) * np.diff(np.log(abs(ordered)))
    if agreement.sum() >= -_CLEARLY * abs(agreement).sum():
        return gain, []
    message = (
        "The phase lags where the gain rises, which no passive divider does, so its sign was turned. It should be "
        "positive where channel 2 leads channel 1."
    )
    return gain.conj(), [Notice("phase-turned", message)]


def _ambiguous(table: Table, header: Header, cause: str) -> InputError:
    return table.lines.error("ambiguous-columns", header.line.number, cause)
