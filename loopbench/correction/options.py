"""The corrections that a user asks for, and the order in which they are made."""

import os
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from skrf import Frequency, Network

from loopbench.correction import gains, steps
from loopbench.correction.cable import MeasuredCable
from loopbench.correction.calibration import Calibration
from loopbench.correction.coax import Coax, find_coax, is_in_table
from loopbench.correction.corrected import Corrected
from loopbench.correction.delay import delay_step, looks_like_delay, read_delay
from loopbench.correction.fixture import fixture_step, two_port_step
from loopbench.correction.steps import Step
from loopbench.correction.sweeps import at_50_ohm, grid, load, require_one_grid
from loopbench.errors import InputError, Notice, about, require_type
from loopbench.formats.carried import carried, carrying
from loopbench.formats.entries import measured
from loopbench.formats.gain import as_gain
from loopbench.formats.sweeps import Source
from loopbench.formats.writing import tagged, tags
from loopbench.options.docstrings import documented
from loopbench.options.shared import CORRECTION
from loopbench.slips import refuse_empty
from loopbench.units import Given, parse_value

USUAL_ERROR = 0.004
"""The error in S that an analyser's own calibration is taken to leave."""

LIVE = "live"
SWEEPS = ("cable_open", "cable_short", "deembed", "fixture_open", "fixture_short")
_MOST_ERROR = CORRECTION["analyser_error"].range[1]

Path: TypeAlias = str | os.PathLike[str]


def is_live(sweep: object) -> bool:
    """Whether the word "live" stands in place of a sweep, which has the bench take it."""
    return isinstance(sweep, str) and sweep == LIVE


@documented(CORRECTION)
@dataclass(frozen=True, kw_only=True, eq=False)
class Correction:
    """What stands between the analyser and the loop. It is taken out in the order of the arguments.

    A sweep is a path or an `skrf.Network`. Those of the cable and the fixture are taken with all that comes before
    them in place, as the loop's is, and are corrected the same way.

    Attributes:
        cal: A `Calibration`, or its file.
        cable: A type and length such as "RG58:30m", or with the two sweeps a type alone, which gives the length.
            A time such as "300ns" is a plain delay, there and back.
            "auto" fits a cable left in the data, and "none" does not. By default one is fitted for the coupled and
            capacitive circuits, unless the cable was measured.
        analyser_error: The standard uncertainty of a full reflection after calibration: 0.004, or what `cal` says.
        sense, probe_capacitance, probe_resistance: The divider through which an oscilloscope took a gain. They
            override what the sweep says of it, and may have tolerances, as in "100kohm+-0.1%".
    """

    cal: Calibration | Path | None = None
    cable_open: "Source | None" = None
    cable_short: "Source | None" = None
    cable: str | Coax | None = None
    cable_table: Path | None = None
    deembed: "Source | None" = None
    fixture_open: "Source | None" = None
    fixture_short: "Source | None" = None
    analyser_error: float | str | None = None
    sense: float | str | None = None
    probe_capacitance: float | str | None = None
    probe_resistance: float | str | None = None

    measured_cable: MeasuredCable | None = field(default=None, init=False, repr=False)
    files: list[Path] = field(default_factory=list, init=False, repr=False)
    _delay: Given | None = field(default=None, init=False, repr=False)
    _removals: list[Step] = field(default_factory=list, init=False, repr=False)
    _warnings: list[Notice] = field(default_factory=list, init=False, repr=False)

    def __post_init__(self) -> None:
        refuse_empty(self)
        if self.fixture_is_live and not all(map(is_live, (self.fixture_open, self.fixture_short))):
            raise InputError("missing-standard", "--fixture-open live and --fixture-short live go together. Give both.")
        read: dict[str, object] = {
            name: load(source, raw=self.cal is not None and name != "deembed")
            for name in SWEEPS
            if (source := getattr(self, name)) is not None and not (self.fixture_is_live and "fixture" in name)
        }
        if self.cal is not None and not isinstance(self.cal, Calibration):
            read["cal"] = Calibration.load(self.cal)
        named = (getattr(self, name) for name in read)
        self.files.extend(each for each in named if isinstance(each, str | os.PathLike))
        wanted = 'auto, none, a delay such as "300ns", or a type and a length such as "RG58:30m"'
        require_type("cable", self.cable, str | Coax | None, wanted)
        if isinstance(self.cable, str):
            read |= self._read_cable(self.cable)
        for name, value in read.items():
            object.__setattr__(self, name, value)
            if isinstance(value, Network):
                self._warnings.extend(carried(value.comments))
        if not 0 <= self.residual_error <= _MOST_ERROR:
            raise InputError(
                "bad-option", f"--analyser-error is an error in S. Give 0 to {_MOST_ERROR}, such as 0.004."
            )
        known = gains.described(self.given)
        if self.calibration and (divider := self.calibration.divider):
            gains.require_same(divider, known)
            object.__setattr__(self, "sense", self.sense or divider.sense)
        self._add_cable()
        if isinstance(self.deembed, Network):
            self._add(*two_port_step(self.deembed))
        if not self.fixture_is_live and (ends := self._ends("fixture")):
            self._add(*fixture_step(*ends))

    @property
    def given(self) -> dict[str, object]:
        """The corrections that were asked for, by name."""
        return {name: value for name in CORRECTION if (value := getattr(self, name)) is not None}

    @property
    def calibration(self) -> Calibration | None:
        return self.cal if isinstance(self.cal, Calibration) else None

    @property
    def fixture_is_live(self) -> bool:
        """Whether a bench has yet to sweep the fixture."""
        return is_live(self.fixture_open) or is_live(self.fixture_short)

    @property
    def residual_error(self) -> float:
        """The error in S that is left at the plane of calibration, beside the calibration's own."""
        if self.analyser_error is not None:
            return parse_value(self.analyser_error, "", "--analyser-error").value
        return self.calibration.residual_error if self.calibration else USUAL_ERROR

    @property
    def fit_cable(self) -> bool | None:
        """Whether to fit a cable, or None to let the circuit decide."""
        if self.cable in ("auto", "none"):
            return self.cable == "auto"
        return False if self.measured_cable else None

    @property
    def delay(self) -> float:
        """The plain delay that is taken out, in seconds there and back. It is 0.0 where none was given."""
        return self._delay.value if self._delay else 0.0

    @property
    def span(self) -> tuple[float, float]:
        """The frequencies that can be corrected."""
        grids = [each.f for step in self._removals for each in step.measured]
        grids += [self.calibration.frequency] if self.calibration and not self.calibration.divider else []
        return max((float(f[0]) for f in grids), default=0.0), min((float(f[-1]) for f in grids), default=np.inf)

    def apply(self, sweep: Network, *, symmetric: bool = True) -> Corrected:
        """Correct a tidy sweep. Errors do not name it.

        A device that was measured one way only is taken to be `symmetric`, or else its far end is an uncertainty.
        """
        if self.sense is not None:
            sweep = as_gain(sweep)
        if gains.from_divider(sweep):
            cal = self.calibration
            gain = gains.corrected_gain(sweep, self.given, cal.divider if cal else None, cal.date if cal else "")
            return replace(gain, warnings=(*gain.warnings, *cal.doubts_for(sweep))) if cal else gain
        if self.calibration and self.calibration.divider:
            message = "--cal is an oscilloscope's calibration, and this is a network analyser's sweep."
            raise InputError("wrong-calibration", f"{message} Leave it out, or calibrate the analyser.")
        if unused := [name for name in gains.OPTIONS if name in self.given]:
            message = f"{CORRECTION[unused[0]].flag} is for a gain from an oscilloscope, and this is a network"
            raise InputError("bad-option", f"{message} analyser's sweep. Leave it out, or give a gain and its phase.")
        if self.fixture_is_live:
            message = "only verify-cap with --vna sweeps a fixture live."
            raise InputError("bad-option", f"{message} Give --fixture-open and --fixture-short as files.")
        if not (self.calibration or self._removals):
            return Corrected(sweep, sweep.s)
        if self.calibration and not self.calibration.reflects and sweep.z0[0, 0] != steps.Z0:
            message = f"a thru alone cannot refer a {sweep.z0[0, 0].real:g} Ω sweep to 50 Ω."
            raise InputError("missing-standard", f"{message} Calibrate with a short, an open and a load as well.")
        reference = float(sweep.z0[0, 0].real)
        sweep, notices = at_50_ohm(sweep, raw=bool(self.calibration)), list(self._warnings)
        chain, raw = self._chain(sweep, symmetric)
        if self._delay and not self.calibration and reference != steps.Z0:
            chain[0] = self._delay_in(self._delay, reference)
        s = steps.apply(chain, sweep.f, sweep.s)
        s[:, ~measured(sweep.s)[:, 0], 0] = 0  # An S11 or S21 that was not measured is not made from the error terms.
        notices += steps.coarse_grids(chain, sweep.f)
        done = {}
        if self.calibration:
            notices += [*self.calibration.warnings, *self.calibration.doubts_for(sweep)]
            if self.calibration.device_correction == "unknown" and (now := tags(sweep).get("device-correction")):
                message = f"The analyser's own calibration was {now} for this sweep, and --cal does not say how it was"
                notices.append(Notice("device-correction", f"{message} for the standards. Both must be the same."))
            done["calibrated"] = f"{self.calibration.method}, kit {self.calibration.kit.name}, {self.calibration.date}"
        if self._removals:
            done["removed"] = ", ".join(
                [*filter(None, [tags(sweep).get("removed")]), *(each.name for each in self._removals)]
            )
        comments = carrying(tagged(sweep.comments, done), notices)
        corrected = Network(frequency=sweep.frequency, s=s, z0=steps.Z0, name=sweep.name, comments=comments)
        return Corrected(corrected, sweep.s, tuple(chain), tuple(dict.fromkeys(notices)), raw)

    def _read_cable(self, typed: str) -> dict[str, object]:
        """The fields that it sets. A delay stays in `cable` as text, which is how a recording keeps it."""
        if (mode := typed.strip().lower()) in ("auto", "none"):
            return {"cable": mode}
        # A user's own type may be named by a number, such as 9913.
        if looks_like_delay(typed) and not (self.cable_table and is_in_table(typed, self.cable_table)):
            return {"_delay": read_delay(typed)}
        return {"cable": find_coax(typed, self.cable_table)}

    def _delay_in(self, delay: Given, reference: float) -> Step:
        """A plain delay reflects nothing, so its line has the impedance to which the sweep refers."""
        if self.fixture_open is not None:
            message = f"a plain delay and a fixture cannot both be taken out of a {reference:g} Ω sweep."
            raise InputError("bad-option", f"{message} Give the cable's type and length, as in --cable RG59:30m.")
        return delay_step(delay, reference)

    def _chain(self, sweep: Network, symmetric: bool = True) -> tuple[list[Step], str]:
        said = tags(sweep)
        if (self.calibration and {"calibrated", "removed"} & said.keys()) or any(
            each.name in said.get("removed", "").split(", ") for each in self._removals
        ):
            done = "; ".join(f"{key}: {said[key]}" for key in ("calibrated", "removed") if key in said)
            raise InputError(
                "already-corrected", f"it was corrected before ({done}). Use the raw sweep, or leave the option out."
            )
        if not self.calibration:
            return list(self._removals), ""
        then, now = self.calibration.device_correction, said.get("device-correction", "unknown")
        if {then, now} == {"on", "off"}:
            raise InputError(
                "device-correction",
                f"the analyser's own calibration was {now} for this sweep, but {then} for the standards. Measure both "
                "the same way.",
            )
        step, raw = self.calibration.step(sweep.s, symmetric)
        return [step, *self._removals], raw

    def _add(self, step: Step, notices: list[Notice]) -> None:
        self._removals.append(step)
        self._warnings.extend(notices)

    def _add_cable(self) -> None:
        coax, ends = self.cable if isinstance(self.cable, Coax) else None, self._ends("cable")
        if coax and bool(ends) == bool(coax.length):
            advice = (
                "Give the type alone, or leave out its sweeps" if ends else f"Give its length, as in {coax.name}:30m"
            )
            raise InputError("bad-option", f"--cable {coax.name}: the length comes either typed or measured. {advice}.")
        if ends and self._delay:
            message = f"--cable {self.cable}: the delay comes either typed or measured."
            raise InputError("bad-option", f"{message} Leave it out, or leave out the cable's sweeps.")
        if ends:
            cable = MeasuredCable(*ends, self.residual_error, coax)
            object.__setattr__(self, "measured_cable", cable)
            self._add(cable.step, cable.warnings)
        elif coax:
            self._add(coax.step(), [])
        elif self._delay:
            self._add(delay_step(self._delay), [])

    def _ends(self, part: str) -> tuple[Network, Network] | None:
        """The open and the short of the cable or the fixture, corrected as far as what comes before them reaches."""
        ends = {end: getattr(self, f"{part}_{end}") for end in ("open", "short")}
        if all(each is None for each in ends.values()):
            return None
        if any(each is None for each in ends.values()):
            raise InputError("missing-standard", f"--{part}-open and --{part}-short go together. Give both.")
        require_one_grid({f"{part}'s {end}": each for end, each in ends.items()})
        opened, shorted = (self._standard(each) for each in ends.values())
        return opened, shorted

    def _standard(self, sweep: Network) -> Network:
        with about(sweep.name):
            chain = self._chain(sweep)[0]
            inside = np.all(
                [np.ones(len(sweep.f)), *(each.covers(sweep.f) for step in chain for each in step.measured)], axis=0
            )
            if inside.sum() < 2:
                raise InputError(
                    "outside-calibration", f"its {grid(sweep)} lie outside the calibration. Sweep it again."
                )
            f = sweep.f[inside]
            self._warnings.extend(steps.coarse_grids(chain, f))
            return Network(
                frequency=Frequency.from_f(f, unit="Hz"), s=steps.apply(chain, f, sweep.s[inside]), z0=steps.Z0
            )
