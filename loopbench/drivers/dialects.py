"""The shape of a SCPI dialect. It stays plain data, so that a recording can keep it."""

from typing import Literal, TypedDict


class Setting(TypedDict, total=False):
    header: str
    set: str
    query: str
    item: int | str
    value: str
    optional: bool
    stopped: bool


class Addition(Setting, total=False):
    trace: Literal["s11", "s21"]
    used: str


class TraceCommands(TypedDict, total=False):
    number: int
    define: Setting
    create: str
    delete: str
    select: str
    data: str


class Status(TypedDict, total=False):
    query: str
    mask: int
    stopped: list[str]


class Dialect(TypedDict, total=False):
    name: str
    based_on: str
    role: Literal["analyser", "generator", "receiver", "scope"]
    identities: list[str]
    errors: str
    hold: dict[str, Setting]
    settings: dict[str, Setting]
    most_points: int
    encoding: Literal["text", "little-64", "big-64", "little-32", "big-32"]
    trigger: list[str]
    frequencies: str
    sweep_time: str
    lowest: str
    highest: str
    calibration: str
    calibrated: list[str]
    uncalibrated: list[str]
    additions: dict[str, Addition]
    unasked: list[str]
    reference: str
    s11: TraceCommands
    s21: TraceCommands
    level_unit: Literal["dBm", "Vpp"]
    apply: str
    levels: str
    sweeping: Status
    keep: dict[str, Setting]
    run: list[str]
    stop: list[str]
    force: list[str]
    acquired: Status
    settle: float
    divisions: int
    least_scale: float
    most_scale: float
    probe: str
    transfer: list[str]
    scaling: Literal["rigol", "keysight", "wavedesc", "divisions"]
    preamble: str
    sample_rate: str
    sample_count: str
    codes_per_division: float
    data: str
