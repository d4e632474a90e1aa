"""Sweeps as plain Touchstone, with what is known of their origin in the comments."""

import re

import numpy as np
from skrf import Network

FORMAT = 1

_TAG = re.compile(r"^\s*loopbench ([a-z-]+): *(.*?)\s*$", re.MULTILINE)
_UNPRINTABLE = re.compile(r"[^\t -~]")
_OF_THE_FILE = ("format", "points")


def tags(network: Network) -> dict[str, str]:
    """What comments such as "loopbench instrument: NanoVNA-H" say of a sweep."""
    return {key: text for key, text in _TAG.findall(network.comments or "") if key not in _OF_THE_FILE}


def tagged(comments: str | None, new: dict[str, str]) -> str:
    """`comments` with these tags in place of any of the same name."""
    kept = [line for line in (comments or "").splitlines() if not ((tag := _TAG.match(line)) and tag[1] in new)]
    return "\n".join([*kept, *(f"loopbench {key}: {' '.join(text.split())}" for key, text in new.items())])


def touchstone_text(network: Network) -> str:
    """Version 1, in hertz, real and imaginary, with every digit, so that reading it back gives the same numbers."""
    comments = tagged(network.comments, {"format": str(FORMAT), "points": str(len(network.f))})
    # scikit-rf and others take these comments for port impedances.
    lines = [line for line in comments.splitlines() if not line.strip().lower().startswith(("port impedance", "gamma"))]
    head = [f"! {_UNPRINTABLE.sub(lambda odd: ascii(odd[0])[1:-1], line)}"[:1000].rstrip() for line in lines]
    columns = np.ascontiguousarray(network.s.transpose(0, 2, 1)).reshape(len(network.f), -1).view(float)
    rows = (" ".join(map(repr, row)) for row in np.column_stack([network.f, columns]).tolist())
    return "\n".join([*head, f"# Hz S RI R {network.z0[0, 0].real:.15g}", *rows]) + "\n"
