"""One patient's alarms on one monitor: when each is raised, sounds again, and goes."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.base import new_id

#: A clinical cause must stay away this long to have ended. A threat that hovers at its threshold
#: is one episode, not an alarm a beat.
CLINICAL_END_S = 60.0

#: A technical alarm goes by itself this long after its cause, so that a repair is seen to work.
TECHNICAL_END_S = 3.0


@dataclass(frozen=True)
class Change:
    cause: AlarmCause
    action: AlarmAction
    time_s: float
    alarm_id: str


@dataclass
class Standing:
    """An alarm that has been raised and is still on display."""

    raised_s: float
    seen_s: float  # When its cause was last present.
    id: str = field(default_factory=new_id)
    present: bool = True
    ended: bool = False  # Its cause is over, and it only waits to be acknowledged.
    acknowledged_s: float | None = None
    raised_at: datetime | None = None  # The time of day, for whoever shows it to fill in.


@dataclass
class Alarms:
    """It can be saved as JSON, so that a restart neither drops nor repeats an alarm.

    A clinical alarm stays until its cause has ended and it has been acknowledged, so that none is
    missed. A technical one goes with its cause.
    """

    standing: dict[AlarmCause, Standing] = field(default_factory=dict)

    def update(
        self, time_s: float, present: Collection[AlarmCause], remind_after_s: float = math.inf
    ) -> list[Change]:
        """Take the causes that are present at a time of the session.

        An alarm whose cause goes on sounds again `remind_after_s` after it was acknowledged.
        """
        changes = []
        for cause in AlarmCause:
            if cause in present:
                changes += self._goes_on(cause, time_s, remind_after_s)
            elif cause in self.standing:
                changes += self._is_absent(cause, time_s)
        return changes

    def acknowledge(self, alarm_id: str, time_s: float) -> list[Change]:
        """It takes an id, so that an alarm raised since the user looked is not silenced unread."""
        for cause, alarm in self.standing.items():
            if alarm.id == alarm_id and alarm.acknowledged_s is None:
                alarm.acknowledged_s = time_s
                if alarm.ended:
                    del self.standing[cause]
                return [Change(cause, AlarmAction.ACKNOWLEDGED, time_s, alarm.id)]
        return []

    def lose_sight(self) -> list[Change]:
        """Nothing more will be known of this patient. Only the unread clinical alarms stay."""
        return [change for cause in list(self.standing) for change in self._end(cause)]

    def _goes_on(self, cause: AlarmCause, time_s: float, remind_after_s: float) -> list[Change]:
        alarm = self.standing.get(cause)
        if alarm is None or alarm.ended:
            alarm = self.standing[cause] = Standing(time_s, time_s)
            return [Change(cause, AlarmAction.RAISED, time_s, alarm.id)]
        alarm.present, alarm.seen_s = True, time_s
        # The size of the difference, so that a clock that went back puts off no reminder.
        if alarm.acknowledged_s is None or abs(time_s - alarm.acknowledged_s) < remind_after_s:
            return []
        alarm.acknowledged_s = None
        return [Change(cause, AlarmAction.REMINDED, time_s, alarm.id)]

    def _is_absent(self, cause: AlarmCause, time_s: float) -> list[Change]:
        alarm = self.standing[cause]
        alarm.present = False
        end_s = CLINICAL_END_S if cause.clinical else TECHNICAL_END_S
        return self._end(cause) if abs(time_s - alarm.seen_s) >= end_s else []

    def _end(self, cause: AlarmCause) -> list[Change]:
        alarm = self.standing[cause]
        if alarm.ended:
            return []
        alarm.present, alarm.ended = False, True
        if alarm.acknowledged_s is not None or not cause.clinical:
            del self.standing[cause]
        return [Change(cause, AlarmAction.CLEARED, alarm.seen_s, alarm.id)]
