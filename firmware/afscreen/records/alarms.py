"""What an alarm can be about, how pressing that is, and what can happen to it."""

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


class Priority(StrEnum):
    """How soon someone must come, in the three steps that IEC 60601-1-8 uses."""

    HIGH = "high"  # The patient's rhythm has changed.
    MEDIUM = "medium"  # AF may be coming, or nothing is watching the patient.
    LOW = "low"  # The monitor needs attention.

    @property
    def rank(self) -> int:
        """0 for the highest."""
        return list(Priority).index(self)


class AlarmCause(OpenEnum):
    """The most pressing first."""

    AF = "af"
    FLUTTER = "flutter"
    MORPHOLOGY = "morphology"
    RHYTHM = "rhythm"
    NOT_MONITORING = "not_monitoring"  # The daemon or a monitor's job has stopped.
    ENGINE_LOST = "engine_lost"
    SENSOR_LOST = "sensor_lost"
    ON_MAINS = "on_mains"
    HUM = "hum"  # These three may say why there is no signal, so they are shown before it.
    CLIPPED = "clipped"
    TOO_SMALL = "too_small"
    NO_SIGNAL = "no_signal"
    CONFIRM_PATIENT = "confirm_patient"
    INVERTED = "inverted"
    COUPLING = "coupling"
    NOT_SAVING = "not_saving"

    @property
    def priority(self) -> Priority:
        return _PRIORITIES.get(self, Priority.LOW)

    @property
    def clinical(self) -> bool:
        """Whether it is about the patient's heart. The others are technical: about the monitor."""
        return self in _CLINICAL


_CLINICAL = {
    AlarmCause.AF: Priority.HIGH,
    AlarmCause.FLUTTER: Priority.HIGH,
    AlarmCause.MORPHOLOGY: Priority.MEDIUM,
    AlarmCause.RHYTHM: Priority.MEDIUM,
}
_PRIORITIES = _CLINICAL | {
    AlarmCause.NOT_MONITORING: Priority.MEDIUM,
    AlarmCause.ENGINE_LOST: Priority.MEDIUM,
    AlarmCause.SENSOR_LOST: Priority.MEDIUM,
    AlarmCause.ON_MAINS: Priority.MEDIUM,
}


class AlarmAction(OpenEnum):
    RAISED = "raised"
    ACKNOWLEDGED = "acknowledged"
    REMINDED = "reminded"  # It was acknowledged, its cause went on, and it sounds again.
    CLEARED = "cleared"  # Its cause has gone, or the session has ended.
