"""`loopbench verify-cap`."""

from typing import Annotated

import typer

from loopbench.cli.live import files_or_bench
from loopbench.cli.options import Asked, with_options
from loopbench.cli.output import prepare
from loopbench.cli.running import run_each, run_once
from loopbench.cli.terminal import tell
from loopbench.errors import InputError
from loopbench.options.loop import DESCRIPTION, LOOP
from loopbench.options.measuring import REQUIREMENTS


@with_options("vna", "nominal", "tolerance", "fixture_open", "fixture_short", "variable")
def verify_cap(
    asked: Asked,
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="Sweeps of the part.", show_default=False)
    ] = None,
) -> None:
    """Judge a tuning capacitor: is it what it says, is its loss low, and will it tune your loop?

    One sweep gives its capacitance:

    loopbench verify-cap part.s1p --nominal 100pF --tolerance 5%

    loopbench verify-cap --vna sim:capacitor --nominal 100pF

    A pigtail or clip leads count as the part until they are taken out:

    loopbench verify-cap --vna COM3 --fixture-open live --fixture-short live

    If you calibrated where the part is, say that there is no fixture:

    loopbench verify-cap part.s1p --nominal 100pF --cable none

    A high Q shows only in a resonance, with the part and then with a reference:

    loopbench verify-cap --vna COM3 --resonance live --reference live --min-q 1000

    A variable part, against a loop:

    loopbench verify-cap --vna COM3 --variable --loop loop.toml --frequency 20m
    """
    resonance = asked.get("resonance")
    sources = files_or_bench(files, asked, "sim:capacitor") if files or asked.live or not resonance else []
    if list(asked.of(LOOP)) == ["capacitance"]:
        marked = asked["capacitance"]
        tell(f"--capacitance describes a loop, and checks nothing. To check the part, give --nominal {marked}.")
    prepare(asked, sources)

    from loopbench.analysis.capacitor.spec import CapacitorRequirements
    from loopbench.jobs.given import names_results
    from loopbench.jobs.verify_cap import VerifyCapRequest, read_measured_loop

    saved = "loop" in asked and names_results(asked["loop"])
    if saved and asked.of(DESCRIPTION):
        raise InputError("bad-option", "A saved result describes the whole loop. Leave its other options out.")
    request = VerifyCapRequest.from_options(
        asked,
        source=asked.bench() if asked.live else sources,
        requirements=CapacitorRequirements(**asked.of(REQUIREMENTS)),
        correction=asked.correction(),
        dial=(asked["dial"].replace(",", " ").split() or "") if "dial" in asked else "variable" in asked,
        loop=read_measured_loop(asked["loop"]) if saved else asked.loop(),
    )
    one_part = bool(request.dial or "range" in asked or asked.of(LOOP)) and len(sources) > 1
    if asked.live or resonance or one_part:
        run_once(request, sources or [str(resonance)], asked)
    run_each(request, sources, asked)
