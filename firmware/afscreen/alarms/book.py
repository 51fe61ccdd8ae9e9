"""A monitor's alarms as they are kept and shown: with their patient and their time of day."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import timedelta

from afscreen.alarms.annunciation import most_pressing_first
from afscreen.alarms.latching import Alarms, Change
from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.base import Record, new_id
from afscreen.records.live import ActiveAlarm
from afscreen.records.monitoring import Alarm, Session
from afscreen.system.clock import Timestamp

#: The time of day at so many seconds into the session.
Calendar = Callable[[float], Timestamp]


@dataclass(frozen=True)
class _Unread:
    """An alarm of an earlier session that nobody has acknowledged."""

    session: Session
    ended_s: float
    alarm: ActiveAlarm


@dataclass
class AlarmBook:
    """It passes from session to session across a gap, so that no alarm goes unread.

    It can be saved as JSON. Each method that changes it returns the records to save.
    """

    current: Alarms = field(default_factory=Alarms)
    unread: list[_Unread] = field(default_factory=list)

    def active(self, session: Session, confirmed: bool) -> tuple[ActiveAlarm, ...]:
        earlier = (each.alarm for each in self.unread)
        return most_pressing_first([*self._of(session, confirmed), *earlier])

    def update(
        self,
        session: Session,
        time_s: float,
        present: Collection[AlarmCause],
        remind_after_s: float,
        calendar: Calendar,
    ) -> list[Alarm]:
        changes = self.current.update(time_s, present, remind_after_s)
        for change in changes:
            if change.action is AlarmAction.RAISED:
                self.current.standing[change.cause].raised_at = calendar(time_s).utc
        return _records(changes, session, calendar)

    def acknowledge(
        self, session: Session, alarm_id: str, time_s: float, calendar: Calendar
    ) -> list[Record]:
        for each in self.unread:
            if each.alarm.id == alarm_id:
                self.unread.remove(each)
                change = Change(each.alarm.cause, AlarmAction.ACKNOWLEDGED, each.ended_s, alarm_id)
                # With its session, which a full disk may have kept out of the store.
                return [each.session, *_records([change], each.session, lambda _: calendar(time_s))]
        return [*_records(self.current.acknowledge(alarm_id, time_s), session, calendar)]

    def leave(
        self, session: Session, confirmed: bool, time_s: float, calendar: Calendar
    ) -> list[Alarm]:
        """The monitor stops following this session."""
        records = _records(self.current.lose_sight(), session, calendar)
        self.unread += [_Unread(session, time_s, alarm) for alarm in self._of(session, confirmed)]
        self.current = Alarms()
        return records

    def _of(self, session: Session, confirmed: bool) -> list[ActiveAlarm]:
        return [
            ActiveAlarm(
                id=alarm.id,
                cause=cause,
                monitor=session.monitor,
                patient_code=session.patient_code,
                raised_at=alarm.raised_at or session.started_at + timedelta(seconds=alarm.raised_s),
                patient_confirmed=confirmed,
                acknowledged=alarm.acknowledged_s is not None,
                present=alarm.present,
            )
            for cause, alarm in self.current.standing.items()
        ]


def calendar_from(now: Callable[[], Timestamp], now_s: float) -> Calendar:
    """For a session that is `now_s` old. The clock is read only when a time is asked for."""

    def time_of_day(time_s: float) -> Timestamp:
        moment = now()
        return replace(moment, utc=moment.utc - timedelta(seconds=max(now_s - time_s, 0)))

    return time_of_day


def _records(changes: Iterable[Change], session: Session, calendar: Calendar) -> list[Alarm]:
    return [
        Alarm(
            id=change.alarm_id if change.action is AlarmAction.RAISED else new_id(),
            session_id=session.id,
            time_s=change.time_s,
            cause=change.cause,
            action=change.action,
            priority=change.cause.priority,
            occurred=calendar(change.time_s),
        )
        for change in changes
    ]
