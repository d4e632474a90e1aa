"""Following a resonance while the user turns the capacitor."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np
from skrf import Network

from loopbench.analysis.characterize import result_of
from loopbench.analysis.conditions import Conditions
from loopbench.analysis.sweeps.measurement import origin_of
from loopbench.bands import parse_frequency
from loopbench.bench.bench import Bench
from loopbench.bench.live import fit_live, scanner_for, with_simulated_loop
from loopbench.bench.scanner import Scanner
from loopbench.bench.search import Resonance, candidates
from loopbench.bench.sparse import SparsePlan
from loopbench.correction.options import Correction
from loopbench.errors import LoopbenchError, Notice, require_type
from loopbench.fit.finding import Finding
from loopbench.fit.fitting import Fit
from loopbench.fit.match import swr_at
from loopbench.jobs.inputs import stated
from loopbench.jobs.request import Request
from loopbench.loop.description import Loop
from loopbench.recording.recorder import Record, recording
from loopbench.results.result import Result
from loopbench.slips import slips_in
from loopbench.units import format_value

_POINTS = 51  # Few enough for several looks a second.
_REACH = 3  # How many bandwidths a look reaches to each side, so that a turn seldom loses the resonance.
_SWEEPS_KEPT = 10  # Tuning can go on for hours, so the bench keeps only its last sweeps.
_ON_TARGET = 0.1  # The share of the bandwidth within which a matched loop's SWR stays near 1.2 or below.
_MATCHED = 1.2  # Below this SWR the feed is not worth changing.
_PULLS_KEPT = 25  # The looks whose median gives a probe's pull on the resonance.
_OTHER_COIL, _LATEST = 0.05, 3  # Where the pull is off by this share in so many looks running, the coil has changed.


@dataclass(frozen=True)
class Tuning:
    """One look at the loop. Its `result` is that of `characterize`, with `f_offset`, `C_add` and `swr_target`.

    `turn` is "more" or "less" capacitance, or "stop" within a tenth of the bandwidth. `match` is "over" or "under"
    coupled, or "matched" within SWR 1.2. Through a sense resistor it is empty, and the offset is that of `f_0`,
    where the loop will resonate once the probe is gone.
    """

    result: Result
    turn: str
    match: str

    @property
    def target(self) -> float:
        """The frequency against which this look was judged."""
        return float(self.result["f_match" if self.match else "f_0"]) - float(self.result["f_offset"])


def tune(
    bench: Bench,
    target: float | str,
    loop: Loop | None = None,
    *,
    circuit: str = "auto",
    correction: Correction | None = None,
    record: Record = None,
) -> Generator[Tuning | None, None, None]:
    """Measure again and again, for as long as the caller asks for more.

    None is a lost reading: no resonance could be read in that sweep, and the search for it goes on. No sweep ends
    the run. Only a fault of the analyser, the options or the recording is raised.
    """
    return TuneRequest.from_options(locals()).run(record)


@dataclass(frozen=True, kw_only=True, eq=False)
class TuneRequest(Request[Generator[Tuning | None, None, None]]):
    name = "tune"

    bench: Bench
    target: float | str
    loop: Loop = field(default_factory=Loop)
    circuit: str = "auto"
    correction: Correction = field(default_factory=Correction)

    def __post_init__(self) -> None:
        require_type("bench", self.bench, Bench, "a Bench")
        require_type("correction", self.correction, Correction, "a Correction")
        _ = parse_frequency(self.target, "--target"), Conditions(self.loop, self.circuit)

    @property
    def doubts(self) -> list[Notice]:
        """The warnings to show before the first look: those of the calibration, and any unit that seems left out."""
        calibration = self.correction.calibration
        slips = slips_in({"target": self.target, "loop": self.loop, "correction": self.correction})
        return [*(calibration.warnings if calibration else ()), *(slip.notice for slip in slips)]

    def run(
        self, record: Record = None, *, moved: Callable[[], float | None] = lambda: None
    ) -> Generator[Tuning | None, None, None]:
        """`moved` is asked at each sweep for a new target in hertz, which must be within the analyser's range."""
        bench, wanted = self.bench, parse_frequency(self.target, "--target")
        conditions = Conditions(with_simulated_loop(bench, self.loop), self.circuit)
        scanner = scanner_for(bench, conditions, self.correction)
        scanner.wanted = wanted
        hints, arguments = conditions.hints(self.correction), replace(self, loop=conditions.loop).arguments()
        with recording(record, self.name, bench), bench:
            if not (analyser := bench.analyser).lowest <= wanted <= analyser.highest:
                message = f"--target {format_value(wanted, 'Hz')} is outside the analyser's range. Check its unit."
                raise analyser.range_error("out-of-range", message)

            def aim() -> float:
                nonlocal wanted
                if (now := moved()) and now != wanted:
                    wanted = arguments["target"] = now
                    scanner.aim(wanted)
                return wanted

            pulls = deque[float](maxlen=_PULLS_KEPT)

            def read(sweep: Network) -> tuple[Tuning, Resonance] | None:
                finding = fit_live(scanner, sweep, hints, errors=True)
                if finding is None or not (scanner.pointwise or "f_match" in finding.estimates):
                    return None
                result, target = result_of(_steadied(finding, pulls), str(sweep.name), conditions), aim()
                warnings = (*self.correction.apply(sweep).warnings, *result.warnings)
                # A look has few points on purpose, and nobody can ask for more. It shows no figures on transmit.
                warnings = tuple(each for each in warnings if each.code not in ("sparse", "core-saturates"))
                result = replace(result, warnings=warnings, inputs=stated(arguments, origin_of(sweep)))
                return _tuning(result, target, finding.fit), Resonance(*finding.resonance)

            yield from _follow(scanner, aim, read)


def _follow(
    scanner: Scanner, aim: Callable[[], float], read: Callable[[Network], tuple[Tuning, Resonance] | None]
) -> Iterator[Tuning | None]:
    """Look where the resonance last was, and then at each other candidate in turn, until one can be read."""
    plan = SparsePlan(scanner).looks() if scanner.pointwise else None

    def looks(last: Resonance | None) -> Iterator[Network | None]:
        """A plan of costly points follows the resonance by itself."""
        if plan:
            return plan
        others = (each.resonance for each in candidates(scanner, last, aim()))
        return (scanner.around(at.frequency, _REACH * at.width, _POINTS) for at in chain(filter(None, [last]), others))

    bench, sweeps, faults = scanner.bench, looks(None), set[type]()
    while True:
        del bench.sweeps[:-_SWEEPS_KEPT]
        sweep = seen = None
        try:
            sweep = next(sweeps, None)
            seen = None if sweep is None else read(sweep)
        except LoopbenchError:
            raise
        except Exception as error:
            plan = plan and SparsePlan(scanner).looks()
            if type(error) not in faults:
                faults.add(type(error))
                message = f"A reading was lost, as loopbench failed on its sweep ({type(error).__name__}: {error})."
                bench.cautions.append(f"{message} Please report this, with a recording.")
        if seen or sweep is None or plan:
            sweeps = looks(seen[1] if seen else None)
        yield seen[0] if seen else None


def _steadied(finding: Finding, pulls: deque[float]) -> Finding:
    """A tank's f_0 from the resonance that this look shows, and the probe's pull on it by all the latest looks.

    A look places the resonance far better than it gives the inductance, on which the pull rests. That adds 4π²·L·C to
    1/f², with the probe's C, so it stays the same while the capacitor turns.
    """
    if not (finding.fit.trace.divider and finding.circuit.name == "parallel"):
        return finding
    seen = finding.resonance.frequency
    pulls.append(seen**-2 - finding.estimates["f_0"].value ** -2)
    usual, latest = float(np.median(pulls)), [*pulls][-_LATEST:]
    if all(abs(each - usual) > _OTHER_COIL * abs(usual) for each in latest):
        pulls.clear()
        pulls.extend(latest)
    if (left := seen**-2 - float(np.median(pulls))) <= 0:
        return finding
    steady = {name: replace(finding.estimates[name], value=left**-0.5) for name in ("f_0", "frequency")}
    return replace(finding, estimates={**finding.estimates, **steady})


def _tuning(result: Result, wanted: float, fit: Fit) -> Tuning:
    fed = "f_match" in result  # Otherwise a sense resistor has fed it, and its own resonance is what is tuned.
    match, total, curves = result["f_match" if fed else "f_0"], result["C_r"], result.curves
    assert match.value is not None
    assert curves is not None
    offset, share = match.value - wanted, (match.value / wanted) ** 2 - 1
    added = {"f_offset": replace(match, value=offset), "C_add": total}
    if total.value is not None:
        slope = 2 * total.value * match.value / wanted**2
        budget = {
            line: float(np.hypot(share * total.budget.get(line, 0.0), slope * match.budget.get(line, 0.0)))
            for line in {**total.budget, **match.budget}
        }
        added["C_add"] = replace(
            total, value=share * total.value, u=float(np.linalg.norm([*budget.values()])), budget=budget
        )
    if fed and curves.frequency[0] <= wanted <= curves.frequency[-1]:
        added["swr_target"] = swr_at(fit, wanted).quantity("")
    if fed:
        width, coupling = (
            result["bandwidth"].value or result["bandwidth"].at_most or 0.0,
            result["coupling"].value or np.inf,
        )
        feed = "matched" if 1 / _MATCHED <= coupling <= _MATCHED else "over" if coupling > 1 else "under"
    else:
        width, feed = match.value / (result["Q_0"].value or result["Q_0"].at_least or np.inf), ""
    return Tuning(
        replace(result, quantities={**result.quantities, **added}),
        "stop" if abs(offset) <= _ON_TARGET * width else "more" if offset > 0 else "less",
        feed,
    )
