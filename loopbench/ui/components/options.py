"""Fields that stand for options of a request, by their names in Python."""

from collections.abc import Callable, Mapping

from nicegui import ui

from loopbench.ui.components.layout import box, choice, field


class Options:
    """`changed` is called at every edit."""

    def __init__(self, changed: Callable[[], object] = lambda: None) -> None:
        self._changed = changed
        self._inputs: dict[str, ui.input | ui.select] = {}

    def fields(self, fields: Mapping[str, tuple[str, str | dict[str, str]]], **values: str) -> None:
        """Each has its label, and either a hint or the choices by their values, where "" is the default."""
        with box("lb-fields"):
            for name, (label, hint) in fields.items():
                made = field(label, hint, values.get(name, "")) if isinstance(hint, str) else choice(label, hint, "")
                made.on_value_change(self._changed)
                self._inputs[name] = made

    @property
    def typed(self) -> dict[str, str]:
        """Those that are not empty."""
        return {name: text for name, each in self._inputs.items() if (text := str(each.value or "").strip())}
