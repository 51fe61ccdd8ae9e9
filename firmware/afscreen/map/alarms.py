"""The alarms that the daemon would raise on a run of events."""

from dataclasses import dataclass

from afscreen.alarms import Alarms
from afscreen.map.conditions import Conditions
from afscreen.present.alarms import alarm_words
from afscreen.records.alarms import AlarmAction, AlarmCause, Priority
from afscreen_gateware.events import Event


@dataclass(frozen=True)
class RaisedAlarm:
    """A line of `afscreen map --alarms --json`."""

    time_s: float
    cause: AlarmCause
    priority: Priority
    advice: str


class AlarmWatch:
    """The daemon's conditions and its alarm system, with no reminders."""

    def __init__(self) -> None:
        self._conditions = Conditions()
        self._alarms = Alarms()

    def add(self, event: Event) -> list[RaisedAlarm]:
        time_s = event.time_ms / 1000
        changes = self._alarms.update(time_s, self._conditions.observe(time_s, event))
        causes = (change.cause for change in changes if change.action is AlarmAction.RAISED)
        return [
            RaisedAlarm(time_s, each, each.priority, alarm_words(each).advice) for each in causes
        ]
