"""Fields that stand for options, made from their rows in the table."""

from collections.abc import Callable

from nicegui import ui

from loopbench.analysis.exposure.standards import STANDARDS
from loopbench.analysis.exposure.station import MODES
from loopbench.options.option import Group, Option
from loopbench.report.text import printable
from loopbench.ui.bare import in_field_unit, symbol, with_unit
from loopbench.ui.components.layout import box, help_link
from loopbench.ui.components.memory import remember
from loopbench.ui.help import NOTES

Action = Callable[[], object]

# The choices whose titles are more than their names with a capital letter.
_TITLES = {name: each.title for name, each in STANDARDS.items()} | {
    name: name.upper() for name in MODES if name != "carrier"
}


class TextField(ui.input):
    """It shows its unit, unless another has been typed. Read it by `typed`, since `value` may lack the unit."""

    def __init__(self, row: Option, value: str, hint: str) -> None:
        super().__init__(row.label, placeholder=in_field_unit(hint, row), value=value)
        self.row = row
        self.props("outlined dense stack-label maxlength=200")
        self.on_value_change(self._show_unit)
        self._show_unit()
        _offer_help(self, row)

    @property
    def typed(self) -> str:
        """The text as the command line would take it."""
        return with_unit(self.value or "", self.row)

    @property
    def summary(self) -> str:
        return f"{self.label} {self.typed}" if self.typed else ""

    def _show_unit(self) -> None:
        text, unit = (self.value or "").strip(), self.row.field_unit
        completed = self.typed != text
        plain = self.typed == text + unit and "," not in text
        self.props["suffix"] = symbol(self.row) if plain or not text else ""
        if completed and not plain:
            self.props["hint"] = printable(f"Read as {self.typed}")
        else:
            self.props.pop("hint", None)


class ListField(ui.select):
    """Its value is empty for the default."""

    def __init__(self, row: Option, value: str) -> None:
        titles = {"" if name == row.assumed else name: _TITLES.get(name, name.capitalize()) for name in row.choices}
        self.row, self._titles = row, {"": "Not known"} | titles
        super().__init__(self._titles, label=row.label, value=value)
        self.props("outlined dense stack-label options-dense")
        _offer_help(self, row)

    @property
    def typed(self) -> str:
        return str(self.value or "")

    @property
    def summary(self) -> str:
        return f"{self.row.label} {self._titles.get(self.typed, self.typed)}" if self.typed else ""


Field = TextField | ListField


def _offer_help(field: Field, row: Option) -> None:
    if row.name in NOTES:
        with field.add_slot("append"):
            link = help_link(row.name, "?").classes("lb-ask").props('tabindex=-1 title="Help"')
            link.on("click", js_handler="event => event.stopPropagation()")


def text_field(
    row: Option, value: str = "", hint: str = "", *, enter: Action | None = None, remembered: bool = True
) -> TextField:
    """Its hint is the option's first example, or else its default. Enter calls `enter`."""
    made = TextField(row, value, hint or (f"e.g. {row.example.split(', ')[0]}" if row.example else row.assumed))
    if enter:
        made.on("keydown.enter", enter, args=[])
    return remember(made, row.label) if remembered else made


def option_field(row: Option, value: str = "", *, enter: Action | None = None, remembered: bool = True) -> Field:
    """A list where the option is known by its choices, and otherwise a text. Either is empty for the default."""
    if row.example or not row.choices:
        return text_field(row, value, enter=enter, remembered=remembered)
    return remember(ListField(row, value), row.label) if remembered else ListField(row, value)


class Options:
    """`changed` is called at every edit, and `enter` when Enter is pressed in a field."""

    def __init__(self, changed: Action = lambda: None, enter: Action | None = None) -> None:
        self._changed, self._enter = changed, enter
        self._inputs: dict[str, Field] = {}

    def fields(self, group: Group, **values: str) -> None:
        """Add each option that has a label, but none that would name a file. Some start with these `values`."""
        with box("lb-fields"):
            for name, row in group.items():
                if row.label and not row.reads_a_file:
                    self._inputs[name] = option_field(row, values.get(name, ""), enter=self._enter)
                    self._inputs[name].on_value_change(self._changed)

    @property
    def typed(self) -> dict[str, str]:
        """Those that are not empty, each with its unit."""
        return {name: each.typed for name, each in self._inputs.items() if each.typed}
