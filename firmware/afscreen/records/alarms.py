"""The names by which alarms are stored and sent."""

import re
from enum import StrEnum
from typing import Self

OPEN_VALUE = "[a-z0-9_]{1,32}"


class OpenEnum(StrEnum):
    """A set that may grow: a newer device's value is stored and read, though it is not listed."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        if not isinstance(value, str) or not re.fullmatch(OPEN_VALUE, value):
            return None
        unlisted = str.__new__(cls, value)
        unlisted._name_, unlisted._value_ = value.upper(), value
        return unlisted


class AlarmCause(OpenEnum):
    MORPHOLOGY = "morphology"
    RHYTHM = "rhythm"
    AF = "af"
    FLUTTER = "flutter"
    NO_SIGNAL = "no_signal"
    ENGINE_LOST = "engine_lost"


class Priority(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


class AlarmAction(OpenEnum):
    RAISED = "raised"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"  # Its condition has ended.
