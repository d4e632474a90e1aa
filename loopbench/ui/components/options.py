"""Fields that stand for options of a request, by their names in Python."""

from collections.abc import Callable, Mapping

from nicegui import ui

from loopbench.theory.ground import SOILS
from loopbench.ui.components.layout import box, choice, field
from loopbench.ui.labels import LABELS

Fields = Mapping[str, str | dict[str, str]]
"""For each option, the hint in its field, or else its choices by their values, where "" is the default."""

SITE: Fields = {
    "above_ground": "e.g. 2m",
    "soil": {"": "Not known"} | {name: name.capitalize() for name in SOILS},
    "mounting": {"": "Vertical", "horizontal": "Horizontal"},
    "gap": {"": "Top", "bottom": "Bottom"},
}


class Options:
    """`changed` is called at every edit."""

    def __init__(self, changed: Callable[[], object] = lambda: None) -> None:
        self._changed = changed
        self._inputs: dict[str, ui.input | ui.select] = {}

    def fields(self, fields: Fields, **values: str) -> None:
        """Add these to the form. `values` are the texts that some of them start with."""
        with box("lb-fields"):
            for name, hint in fields.items():
                label = LABELS[name]
                made = field(label, hint, values.get(name, "")) if isinstance(hint, str) else choice(label, hint, "")
                made.on_value_change(self._changed)
                self._inputs[name] = made

    @property
    def typed(self) -> dict[str, str]:
        """Those that are not empty."""
        return {name: text for name, each in self._inputs.items() if (text := str(each.value or "").strip())}
