"""The corrections that a user asks for."""

from dataclasses import dataclass

from loopbench.errors import InputError
from loopbench.units import parse_value


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What stands between the analyser and the loop.

    `cable` is "auto" to fit a cable left in the data, or "none"; by default it is fitted for the coupled and
    capacitive circuits only. `analyser_error` is the standard uncertainty of a full reflection after calibration.
    """

    cable: str | None = None
    analyser_error: float | str = 0.004

    def __post_init__(self) -> None:
        if self.cable is not None and self.cable.lower() not in ("auto", "none"):
            raise InputError("bad-option", f"--cable {self.cable!r} is not known. Give auto or none.")
        if not 0 <= self.residual_error <= 0.5:
            raise InputError("bad-option", "--analyser-error is an error in S. Give 0 to 0.5, such as 0.004.")

    @property
    def residual_error(self) -> float:
        return parse_value(self.analyser_error, "", "--analyser-error").value

    @property
    def fit_cable(self) -> bool | None:
        """Whether to fit a cable, or None to let the circuit decide."""
        return None if self.cable is None else self.cable.lower() == "auto"
