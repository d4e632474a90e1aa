"""The loss budget across bands, as columns and in words."""

from collections.abc import Sequence

from loopbench.formats.rounding import finite
from loopbench.report import summary
from loopbench.report.chart import BLUE, ORANGE
from loopbench.results.glossary import LOSS_MODEL_LINE
from loopbench.results.result import Result

HEADING = "Loss budget"
PARTS = {
    "R_r": "Radiation",
    "R_ground": "Ground",
    "R_conductor": "Conductor",
    "R_core": "Core",
    "R_capacitor_like": "Capacitor-like",
    "R_unexplained": "Unexplained",
}
COLOURS = (BLUE, "#8d6e4a", ORANGE, "#7b5ea7", "#3f9b6d", "#aab4bf")
"""The colour of each part in a picture."""

_LOOSEST_TEST = 1 / 3  # With a larger relative uncertainty, even no radiation at all would nearly agree.


def budgeted(outcomes: Sequence[summary.Outcome]) -> list[Result]:
    """The results that have a share in a budget."""
    return [result for result in summary.only_results(outcomes) if result.shown("R_unexplained")]


def columns(outcomes: Sequence[summary.Outcome]) -> dict[str, list[str]]:
    """Columns by heading, or none where there is no budget."""
    results = budgeted(outcomes)
    cells = {"f_0": [f"{(result['f_0'].value or 0) / 1e6:.4g} MHz" for result in results]}
    for name, heading in (PARTS | {"R_total": "Total"}).items():
        cells[heading] = [result.shown(name) for result in results]
    return {heading: column for heading, column in cells.items() if any(column)}


def model_sentences(outcomes: Sequence[summary.Outcome]) -> str:
    """How far the split depends on the loss law, and what a fit makes of the radiation."""
    results = budgeted(outcomes)
    if not results:
        return ""
    moved = max(
        3**0.5 * r["R_capacitor_like"].budget.get(LOSS_MODEL_LINE, 0.0) / (r["R_total"].value or 1) for r in results
    )
    words = (
        "Radiation, in free space, and conductor are calculated from the loop's size. Capacitor-like is any loss that "
        "rises in proportion to f. Taking the unexplained loss as constant, or as rising with f² to f³, "
        f"moves up to {moved:.0%} of the total between those two, which their ± includes. A mix of constant and "
        "steep loss can still pass for a capacitor's."
    )
    top = max(results, key=lambda result: result["f_0"].value or 0)
    fitted, calculated = top.quantities.get("R_r_fitted"), top["R_r"]
    if fitted is None or not finite(fitted.value) or not finite(calculated.value):
        return words
    u = ((fitted.u or 0) ** 2 + (calculated.u or 0) ** 2) ** 0.5
    if abs(fitted.value - calculated.value) > 2 * u:
        verdict = "They disagree: loss in the surroundings can pass for radiation, so the calculated value is used"
    else:
        verdict = "They agree" if u < _LOOSEST_TEST * calculated.value else "That is too loose to test the calculation"
    return (
        f"{words} As a cross-check only, a fitted f⁴ term gives {top.shown('R_r_fitted')} in the highest "
        f"band, beside the calculated {top.shown('R_r')}. {verdict}."
    )
