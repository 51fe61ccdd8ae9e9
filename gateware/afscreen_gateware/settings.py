"""What a host may set: the thresholds, and a patient's initial values."""

from dataclasses import Field, dataclass, field, fields
from typing import Any

from afscreen_gateware.errors import GatewareError


def _setting(default: int, low: int, high: int, meaning: str) -> Any:
    return field(default=default, metadata={"low": low, "high": high, "meaning": meaning})


def _check(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, int) or isinstance(value, bool) or not low <= value <= high:
        raise GatewareError(f"{name} is {value!r}: give a whole number from {low} to {high}")


def limits(setting: Field[int]) -> tuple[int, int]:
    return setting.metadata["low"], setting.metadata["high"]


@dataclass(frozen=True)
class Settings:
    """Each field is the register of the same name. The first seven defaults are the paper's."""

    blanking_ms: int = _setting(20, 10, 60, "Time after the upstroke that is not analysed.")
    mapd75_drop_percent: int = _setting(20, 1, 99, "Fall of nMAPd75 that is imminent.")
    gradient_rise_percent: int = _setting(20, 1, 250, "Rise of nMAPGradient that is imminent.")
    delta_cl_ms: int = _setting(75, 1, 1000, "Size of ΔCL that is imminent.")
    delta_mapd75_ms: int = _setting(20, 1, 250, "Size of ΔMAPd75 that is imminent.")
    af_min_bpm: int = _setting(250, 150, 400, "Slowest rate that is AF.")
    af_max_bpm: int = _setting(600, 401, 700, "Fastest rate that is AF.")
    learning_events: int = _setting(32, 1, 1000, "Events averaged into the initial values.")
    min_snr: int = _setting(8, 2, 100, "Plateau amplitude over RMS noise that a signal needs.")

    def __post_init__(self) -> None:
        for setting in fields(self):
            _check(setting.name, getattr(self, setting.name), *limits(setting))


@dataclass(frozen=True)
class InitialValues:
    """What the morphology features are measured against. `gradient_ms` is MAPd75 − MAPd25."""

    mapd75_ms: int
    gradient_ms: int
    cl_ms: int

    def __post_init__(self) -> None:
        for value in fields(self):
            _check(f"the initial {value.name}", getattr(self, value.name), 1, 2047)
