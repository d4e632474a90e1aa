"""Sweeps as plain Touchstone, with what is known of their origin in the comments."""

import re

import numpy as np
from skrf import Network

FORMAT = 1

_TAG = re.compile(r"^\s*loopbench ([a-z-]+): *(.*?)\s*$", re.MULTILINE)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff]")
# scikit-rf and others take comments that start like this for a field solver's numbers.
_SOLVER = re.compile(r"\s*(?:port impedance|gamma)(?P<numbers>[-+0-9.e!\s]*$)?", re.IGNORECASE)
# They take these for the names of the ports, and fail on a name for a port that the file does not have.
_PORT_NAME = re.compile(r"\s*port\s*[ \[](?P<port>[0-9]{1,9})[ \]]\s*[=:]", re.IGNORECASE)
_LONGEST = 1000
_OF_THE_FILE = ("format", "points")


def tags(network: Network) -> dict[str, str]:
    """What comments such as "loopbench instrument: NanoVNA-H" say of a sweep."""
    return tags_in(network.comments)


def tags_in(comments: str | None) -> dict[str, str]:
    return {key: text for key, text in _TAG.findall(comments or "") if key not in _OF_THE_FILE}


def tagged(comments: str | None, new: dict[str, str]) -> str:
    """`comments` with these tags in place of any of the same name."""
    kept = [line for line in (comments or "").splitlines() if not ((tag := _TAG.match(line)) and tag[1] in new)]
    return "\n".join([*kept, *(f"loopbench {key}: {' '.join(text.split())}" for key, text in new.items())])


def touchstone_text(network: Network) -> str:
    """Version 1, in hertz, real and imaginary, with every digit, so that reading it back gives the same numbers."""
    comments = tagged(network.comments, {"format": str(FORMAT), "points": str(len(network.f))})
    head = [line for comment in comments.splitlines() for line in _comment_lines(comment, network.nports)]
    columns = np.ascontiguousarray(network.s.transpose(0, 2, 1)).reshape(len(network.f), -1).view(float)
    rows = (" ".join(map(repr, row)) for row in np.column_stack([network.f, columns]).tolist())
    return "\n".join([*head, f"# Hz S RI R {network.z0[0, 0].real:.15g}", *rows]) + "\n"


def _comment_lines(comment: str, ports: int) -> list[str]:
    """Letters of every alphabet stay as they are. Control characters are escaped, and a long comment is wrapped."""
    if solver := _SOLVER.match(comment):
        if solver["numbers"] is not None:
            return []
        comment = f"Note: {comment}"
    elif (named := _PORT_NAME.match(comment)) and not 1 <= int(named["port"]) <= ports:
        comment = f"Note: {comment}"
    text = _UNPRINTABLE.sub(lambda odd: ascii(odd[0])[1:-1], comment)
    return [f"! {text[start : start + _LONGEST]}".rstrip() for start in range(0, len(text) or 1, _LONGEST)]
