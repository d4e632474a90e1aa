"""`loopbench tune`."""

import sys
import time
from contextlib import ExitStack, closing, suppress
from itertools import islice

from loopbench.cli.live import working
from loopbench.cli.options import Asked, with_options
from loopbench.cli.terminal import emit, tell

_SIMULATED_LOOKS = 60  # A simulated run ends by itself, even where its target cannot be reached.
_SIMULATED_HAND = 0.7  # The simulator makes this share of each advised turn, so that it needs several.
_SIMULATED_PAUSE = 0.2  # Seconds for which each look stays on the screen.


@with_options("vna", "target", "diameter", "conductor", "cal")
def tune(asked: Asked) -> None:
    """Follow the resonance while you turn the capacitor. Ctrl-C ends it.

    For example:

    loopbench tune --vna COM3 --target 7.1MHz --diameter 1m --conductor 22mm
    """
    from rich.console import Console
    from rich.live import Live

    from loopbench.jobs.tune import TuneRequest
    from loopbench.report.tuning import line, panel

    request = TuneRequest.from_options(asked, loop=asked.loop(), correction=asked.correction(), bench=asked.bench())
    count, record = asked.get("count"), asked.get("record")
    for doubt in request.doubts:
        tell(f"Warning: {doubt.message}")
    with suppress(KeyboardInterrupt), working(request.bench, record) as live, ExitStack() as stack:
        console = Console()
        screen = stack.enter_context(Live(console=console, auto_refresh=False)) if sys.stdout.isatty() else None
        looks = stack.enter_context(closing(request.run(record)))
        for tuning in islice(looks, count or (_SIMULATED_LOOKS if live.workshop else None)):
            live.say = lambda _: None
            while live.cautions:
                tell(live.cautions.pop(0))
            if screen:
                screen.update(panel(tuning, console.encoding), refresh=True)
            else:
                emit(line(tuning), plain=True)
            if live.workshop and tuning:
                if tuning.turn == "stop" and count is None:
                    break
                tuned = "f_match" if "f_match" in tuning.result else "f_0"
                offset, match = (tuning.result[name].value or 0.0 for name in ("f_offset", tuned))
                change = live.workshop.scene.device.capacitance * ((match / (match - offset)) ** 2 - 1)
                live.workshop.do(f"turn {_SIMULATED_HAND * change}")
                time.sleep(_SIMULATED_PAUSE if screen else 0)
