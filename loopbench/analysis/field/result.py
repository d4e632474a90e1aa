"""What a known field says of a loop: its antenna factor, its effective area, and so µ_eff and R_r."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from GTC import exp, uncertainty, value

from loopbench.analysis.field.area import AreaFit, Circuit, Mode, fit_response
from loopbench.analysis.field.levels import NEPER, Transfer
from loopbench.analysis.field.setup import USUAL_WIRE, ProbeSetup, lengths, outline, sizes
from loopbench.analysis.field.tuned import Resonance, fit_tuned, peak_of, resonance_in
from loopbench.arrays import Floats, Mask
from loopbench.codes.names import BudgetLine
from loopbench.errors import Notice
from loopbench.loop.description import Loop
from loopbench.loop.geometry.expected import Expected
from loopbench.loop.geometry.model import expect
from loopbench.loop.power import in_decibels
from loopbench.results.result import Basis, Quantity, Result, Series
from loopbench.results.uncertain import DISAGREE, Uncertain, lift, quantity, rectangular, source, unknown
from loopbench.theory.constants import C_0, DB_PER_NEPER, ETA_0, MU_0
from loopbench.theory.metals import METALS
from loopbench.theory.skin import wire_impedance
from loopbench.theory.small_loop import radiation_resistance
from loopbench.units import format_value

_Z0 = 50.0
_POOR_MATCH = 0.05  # The usual tolerance of the load. A port that may be further off than this takes its place.
_FLATNESS = 0.15  # Of the level's limit, for each decade of frequency.
_TILT = math.radians(5)  # How far out of line two loops are when they are set up by eye.
_SMALL = 0.1  # The wavelengths of wire up to which the transmitting loop's current is even.
_NEAR_RESONANCE = 0.5  # The ω²LC from which a reading is left out of the area's fit.
_FEWEST, _OCTAVE = 4, 2  # With fewer readings, or a smaller ratio of frequencies, a tuned loop could pass for untuned.
_RAISED = 3  # An area this many times off theory has met a resonance or a tap. A wrong --drive-into gives only 2.
_GUESSED = 0.03  # The share of the area that noise and an unknown inductance may leave in doubt.
_LONG_ROD = 0.75  # A rod that is longer than this share of the distance earns a warning.
_ROUGH = 0.5  # The limit, as a share, on a calculated loss and on the spread of a rod's moment.
# The most that each is taken to be where nothing is known of it.
_MOST_RESISTANCE, _MOST_SELF_CAPACITANCE, _MOST_LOAD_CAPACITANCE, _MOST_CORE_LOSS = 2.0, 20e-12, 300e-12, 0.01
_USEFUL = 0.15  # Relative uncertainty up to which a straight-line budget means something.
_UNTUNED = "readings at the loop's own two ends, with no capacitor or feed, well below its self-resonance"
_INDUCTANCE = "--inductance, or readings down to where the loop's reactance is below the load, or --load high-z"
_BOTH_SKIRTS = "readings on both sides of the resonance, or well below it"
_WHOLE_WINDING = "readings across the whole winding: these are far too weak for that, as a link's or a tap's are"
_UNITS = {"effective_area": "m²", "mu_eff": "", "R_r": "ohm"}


def field_result(name: str, transfer: Transfer, loop: Loop, setup: ProbeSetup) -> Result:
    f, size = transfer.f, sizes(loop)
    expected = expect(loop, float(f[0]))
    circuit = _circuit(float(f[0]), loop, setup, expected)
    if setup.load is None and transfer.mismatch > _POOR_MATCH:
        circuit = circuit._replace(load=_Z0 * (1 + rectangular(transfer.mismatch, "receiver's load")))
    log, modes = _response(transfer, loop, setup, size, circuit.load)
    given = loop.given("inductance")
    known = expected.inductance if given is None else given
    reach = 0.0 if known is None else value(known) * (value(circuit.capacitance) + uncertainty(circuit.capacitance))
    low = (2 * np.pi * f) ** 2 * reach < _NEAR_RESONANCE
    notices = [*transfer.notices, *_doubts(f, loop, setup, bool(size))]

    basis: Basis = "mixed"
    fit, needs, narrow = None, _UNTUNED, low.sum() < _FEWEST or f[low].max() < _OCTAVE * f[0]
    peak, tuned = peak_of(f, log, known), None
    if setup.high_z and loop.matching_capacitor is None and loop.feed_diameter is None:
        tuned = resonance_in(f, log, circuit, known)
    if tuned:
        fit, basis, low = fit_tuned(f, log, transfer.noise, modes, circuit, tuned), "measured", f > 0
    elif low.any() and loop.capacitance is None and loop.matching_capacitor is None:
        fit, basis = _best_fit(f, log, transfer.noise, modes, circuit, known, low, notices, narrow)
        if (
            narrow
            and fit
            and (sized := expected.effective_area) is not None
            and value(fit.area) > _RAISED * value(sized)
        ):
            fit = None
    if tuned and fit and fit.fits:
        notices.append(_tuned(tuned, bool(peak), known is not None))
    elif fit is None or not fit.fits:
        message = "The loop is tuned, matched or near its self-resonance, so these readings give no effective area."
        notices.append(Notice("not-untuned", f"{message} For that, take {_UNTUNED}."))
        fit = None
    noise = transfer.noise * (fit.scatter if fit else 1)
    u = np.sqrt(noise**2 + sum(mode.change**2 for mode in modes))
    at = int(np.argmax(log))
    if fit and not tuned:
        at = int(np.argmin(np.abs(np.log(f) - np.log(f[low][[0, -1]]).mean())))
    errors = (m.change[at] * (m.input - value(m.input)) / uncertainty(m.input) for m in modes)
    factor = exp(-float(log[at]) - sum(errors, source(noise[at], "noise")))
    quantities = {
        "frequency": Quantity(float(f[at]), "Hz", 0.0, "given"),
        "antenna_factor": quantity(ETA_0 * factor, "1/m", "measured"),
        "antenna_factor_db": in_decibels(quantity(ETA_0 * factor, "1/m", "measured"), "dB/m", 20),
        "antenna_factor_magnetic": quantity(factor, "S/m", "measured"),
        **(peak if tuned or fit is None else {}),
    }
    series = {
        "antenna_factor": Series(f, ETA_0 * np.exp(-log), ETA_0 * np.exp(-log) * u, "1/m"),
        "antenna_factor_db": Series(f, DB_PER_NEPER * (math.log(ETA_0) - log), DB_PER_NEPER * u, "dB/m"),
        "antenna_factor_magnetic": Series(f, np.exp(-log), np.exp(-log) * u, "S/m"),
    }
    if fit and tuned:
        if _fit_doubt(fit) > _USEFUL / 2:
            fit, needs = None, _BOTH_SKIRTS
        elif (whole := expected.effective_area) is not None and _RAISED * value(fit.area) < value(whole):
            fit, needs = None, _WHOLE_WINDING
    elif fit and (_relative(fit.area) > 2 * _USEFUL or (known is None and (narrow or _rests_on_a_guess(fit)))):
        fit, needs = None, _INDUCTANCE
    if fit is None:
        quantities |= {key: unknown(unit, needs) for key, unit in _UNITS.items()}
    else:
        if narrow and not tuned:
            message = (
                "So few or close frequencies cannot show that the loop is untuned, which the effective area assumes."
            )
            notices.append(Notice("untuned-assumed", f"{message} Read five or more, over an octave at least."))
        turn = lift(lambda *x: getattr(outline(loop, *x), "area", 0.0), *size)
        quantities |= _from_area(fit.area, loop.turns * turn if size else None, float(f[at]), basis)
        if tuned and known is not None:
            quantities["L_A"] = quantity(known, "H", "calculated" if given is None else "given")
        elif not tuned and basis == "measured" and _relative(fit.inductance) < _USEFUL:
            quantities["L_A"] = quantity(fit.inductance, "H", "measured")
            if expected.inductance is not None:
                quantities["L_A_predicted"] = quantity(expected.inductance, "H", "calculated")
        areas = value(fit.area) * np.exp(fit.residual)
        series["effective_area"] = Series(f[low], areas, areas * np.hypot(_relative(fit.area), noise[low]), "m²", basis)
        series["R_r"] = _radiation(f[low], fit.area, basis)
    if (area := expected.effective_area) is not None:
        predicted = _from_area(
            area, area / (1.0 if expected.mu_eff is None else expected.mu_eff), float(f[at]), "calculated"
        )
        quantities |= {f"{key}_predicted": each for key, each in predicted.items()}
        if fit and known is not None:
            series |= {} if tuned else _predicted_series(f[low], area, known, circuit)
            notices += _disagreement(fit.area, area)
    return Result(name, None, quantities, tuple(notices), series=series, kind="field")


def _response(
    transfer: Transfer, loop: Loop, setup: ProbeSetup, size: list[Uncertain], load: Uncertain
) -> tuple[Floats, list[Mode]]:
    """The logarithm of the receiver's volts for each A/m, and the errors that its points share."""
    f, turns, diameter = transfer.f, setup.turns, setup.required("probe_diameter")
    wire = setup.number("probe_conductor") or USUAL_WIRE * value(diameter)
    copper = wire_impedance(f, wire, METALS["copper"].conductivity) * math.pi * value(diameter) * turns
    spread = 1 + rectangular(_ROUGH * (loop.core == "rod"), "field along the rod")
    place = (diameter, setup.reach(loop), spread, *size)
    field, modes = _linearised(lambda *x: -np.log(setup.field(f, loop, *x)), place)

    def volts_per_ampere(inside: float, resistor: float, inductance: float, wire: float, load: float) -> Floats:
        thru = load / (inside + load) if transfer.referred else 0.5
        return np.asarray(np.log(thru * np.abs(inside + resistor + wire * copper + 2j * np.pi * f * inductance)))

    inside, resistor = _Z0 * (1 + rectangular(transfer.mismatch, "source resistance")), setup.given("probe_resistor")
    parts = (
        inside,
        0.0 if resistor is None else resistor,
        setup.inductance(),
        1 + rectangular(_ROUGH, "probe loss"),
        load,
    )
    drive, more = _linearised(volts_per_ampere, parts)
    level, ones = NEPER * setup.level_limit(transfer.level_limit) / math.sqrt(3), np.ones(len(f))
    wound = math.pi**2 * value(diameter) * turns * f / C_0
    shared: dict[BudgetLine, Floats] = {
        "level": level * ones,
        "flatness": _FLATNESS * level * np.log10(f / math.sqrt(f[0] * f[-1])),
        "alignment": _TILT**2 / 2 * ones,
        "probe current": wound**2 / 6,
    }
    rows = [*shared.items(), *((name, row) for name, errors in transfer.errors.items() for row in errors)]
    return transfer.log + field + drive, [*modes, *more, *(Mode(source(1.0, name), row) for name, row in rows)]


def _linearised(fn: Callable[..., Floats], inputs: Sequence[Uncertain]) -> tuple[Floats, list[Mode]]:
    point = [float(value(x)) for x in inputs]
    centre, modes = fn(*point), []
    for i, x in enumerate(inputs):
        if u := uncertainty(x):
            modes.append(Mode(x, (fn(*point[:i], point[i] + u / 10, *point[i + 1 :]) - centre) * 10))
    return centre, modes


def _circuit(frequency: float, loop: Loop, setup: ProbeSetup, expected: Expected) -> Circuit:
    def up_to(most: float, label: BudgetLine) -> Uncertain:
        return most / 2 + rectangular(most / 2, label)

    wire, own, outside = expected.conductor_resistance, expected.self_capacitance, setup.given("load_capacitance")
    resistance = (
        up_to(_MOST_RESISTANCE, "loop's resistance")
        if wire is None
        else wire * (1 + rectangular(_ROUGH, "loop's resistance"))
    )
    capacitance = up_to(_MOST_SELF_CAPACITANCE, "capacitance") if own is None else own
    capacitance += up_to(_MOST_LOAD_CAPACITANCE * setup.high_z, "capacitance") if outside is None else outside
    return Circuit(
        frequency,
        resistance,
        up_to(_MOST_CORE_LOSS * bool(loop.core), "core loss"),
        capacitance,
        setup.required("load"),
    )


def _best_fit(
    f: Floats,
    log: Floats,
    noise: Floats,
    modes: list[Mode],
    circuit: Circuit,
    known: Uncertain | None,
    low: Mask,
    notices: list[Notice],
    narrow: bool,
) -> tuple[AreaFit | None, Basis]:
    """The inductance comes from the response alone if that fixes it better, or contradicts the known one.

    A `narrow` response that contradicts it is more likely the skirt of a tuned loop, and gives no fit.
    """
    data = (f[low], log[low], noise[low], [Mode(mode.input, mode.change[low]) for mode in modes], circuit)
    free = fit_response(*data, None)
    if known is None:
        return free, "measured"
    if free.fits and _relative(free.inductance) < _USEFUL:
        if _differ(free.inductance, known):
            if narrow:
                return None, "mixed"
            found, other = (format_value(value(x), "H", 3) for x in (free.inductance, known))
            message = f"The response shows an inductance of {found}, which was used, and not {other}."
            notices.append(Notice("inductance-disagrees", f"{message} Check the loop's values, and --load."))
            return free, "measured"
        if _relative(free.inductance) < _relative(known):
            return free, "measured"
    return fit_response(*data, known), "mixed"


def _tuned(found: Resonance, traced: bool, surely: bool) -> Notice:
    state = "tuned" if surely else "tuned or self-resonant"
    message = (
        f"The loop is {state}, near {format_value(found.frequency, 'Hz', 3)}, so the readings do not measure its "
        "inductance. Any effective area takes the receiver to be across the whole winding, with no tap or link."
    )
    if traced:
        return Notice("loop-tuned", f"{message} Q_L is loaded by the receiver. `characterize` gives Q_0.")
    return Notice("loop-tuned", f"{message} For its Q and its best antenna factor, take close readings over the peak.")


def _fit_doubt(fit: AreaFit) -> float:
    """The share of a tuned loop's area that the shape of its response leaves open."""
    budget = quantity(fit.area, "", "measured").budget
    return math.hypot(*(budget.get(line, 0) for line in ("noise", "capacitance", "loop's resistance"))) / value(
        fit.area
    )


def _rests_on_a_guess(fit: AreaFit) -> bool:
    """Whether the area follows an inductance that the response does not fix."""
    budget = quantity(fit.area, "", "measured").budget
    doubt = budget.get("loop's inductance", 0) + budget["noise"]
    return _relative(fit.inductance) > _USEFUL and doubt > _GUESSED * value(fit.area)


def _from_area(area: Uncertain, wound: Uncertain | None, frequency: float, basis: Basis) -> dict[str, Quantity]:
    """`wound` is N·A."""
    ratio: Basis = "calculated" if basis == "calculated" else "mixed"
    return {
        "effective_area": quantity(area, "m²", basis),
        "mu_eff": unknown("", "the winding's size and --turns") if wound is None else quantity(area / wound, "", ratio),
        "R_r": quantity(lift(radiation_resistance, frequency, area), "ohm", basis),
    }


def _radiation(f: Floats, area: Uncertain, basis: Basis) -> Series:
    ohms = radiation_resistance(f, value(area))
    return Series(f, ohms, 2 * _relative(area) * ohms, "ohm", basis)


def _predicted_series(f: Floats, area: Uncertain, inductance: Uncertain, circuit: Circuit) -> dict[str, Series]:
    divider, modes = _linearised(lambda henries: circuit.divider(f, henries), [inductance])
    factor = ETA_0 * np.exp(divider) / (2 * np.pi * f * MU_0 * value(area))
    others = sum((circuit.divider(f, value(inductance), step) - divider) ** 2 for step in np.eye(4))
    # The area and the inductance share their sizes and their core, so those errors partly cancel.
    slopes = modes[0].change / uncertainty(inductance) if modes else 0 * f
    shared = np.array([uncertainty(float(slope) * inductance - area / value(area)) for slope in slopes])
    ones = np.ones(len(f))
    return {
        "antenna_factor_predicted": Series(f, factor, factor * np.sqrt(shared**2 + others), "1/m", "calculated"),
        "effective_area_predicted": Series(f, value(area) * ones, uncertainty(area) * ones, "m²", "calculated"),
        "R_r_predicted": _radiation(f, area, "calculated"),
    }


def _disagreement(found: Uncertain, predicted: Uncertain) -> list[Notice]:
    message = (
        f"The effective area is {value(found) / value(predicted):.2f} times what the loop's size predicts. Check the "
        "distance, the turns, --load, --drive-into (a factor of 2), and for metal nearby or signal on the cables."
    )
    return [Notice("area-disagrees", message)] * _differ(found, predicted)


def _doubts(f: Floats, loop: Loop, setup: ProbeSetup, sized: bool) -> list[Notice]:
    notices, distance = [], setup.number("distance")
    if not sized:
        message = (
            "The loop's size is not known, so it was taken as a point. That needs a distance of five times its size."
        )
        notices.append(Notice("size-unknown", f"{message} Give its dimensions."))
    if lengths(loop)[1] > _LONG_ROD * distance:
        message = (
            "The rod is long beside the distance, so the field along it is far from even and its allowance is rough."
        )
        notices.append(Notice("too-close", f"{message} Move the loops apart."))
    if f[-1] > (limit := _SMALL * C_0 / (math.pi * setup.number("probe_diameter") * setup.turns)):
        message = (
            f"Above {format_value(limit, 'Hz', 2)} the transmitting loop's current is not even, and intervals widen."
        )
        notices.append(Notice("probe-too-large", f"{message} Use a smaller one, or fewer turns."))
    return notices


def _differ(one: Uncertain, other: Uncertain) -> bool:
    ratio = one / other
    return bool(abs(math.log(value(ratio))) > DISAGREE * _relative(ratio))


def _relative(x: Uncertain) -> float:
    return float(uncertainty(x) / value(x))
