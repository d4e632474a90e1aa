"""Lets commands share groups of options without repeating them."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any


def flatten(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options, and hand `command` the filled dataclasses."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Callable[..., Any]] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[name] = group
            parameters += inspect.signature(group).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flat(**options: Any) -> None:
        filled = {
            name: group(**{field: options.pop(field) for field in inspect.signature(group).parameters})
            for name, group in groups.items()
        }
        command(**options, **filled)

    signature = inspect.Signature([parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters])
    flat.__dict__["__signature__"] = signature
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
