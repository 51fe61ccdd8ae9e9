"""Messages of the MAP monitor."""

from afscreen.monitoring import AlarmCause
from afscreen.protocol.base import Command, State


class MapAlarms(State, frozen=True):
    """An alarm stays until it is acknowledged, even when its cause has passed."""

    unacknowledged: tuple[AlarmCause, ...] = ()  # The most pressing first.


class AcknowledgeMapAlarms(Command, frozen=True):
    """It names the alarms that the user saw, so one that has just been raised stays."""

    causes: tuple[AlarmCause, ...]
