"""The help that comes with the page."""

from loopbench.options import OPTIONS


def address(topic: str) -> str:
    return f"/help/options#{topic}" if topic in OPTIONS else f"/help/{topic}"
