"""Messages for looking at a session's past alarms, and at the signal that was kept of it."""

from datetime import datetime

import msgspec

from afscreen.protocol.base import Command, Event
from afscreen.records.alarms import AlarmCause

#: The log goes back this many records, which is some days of a troubled session.
LOG_RECORDS = 600


class GetAlarmLog(Command, frozen=True):
    session_id: str


class LoggedAlarm(msgspec.Struct, frozen=True):
    id: str
    cause: AlarmCause
    raised_at: datetime


class AlarmLog(Event, frozen=True):
    """The reply to `GetAlarmLog`, newest first."""

    session_id: str
    alarms: tuple[LoggedAlarm, ...]


class Signal(msgspec.Struct, frozen=True):
    """A MAP in counts, or an ECG in millivolts. None is a missing sample."""

    levels: tuple[float | None, ...]
    fs: float
    mark_s: float  # From the first sample to the alarm, or to the upstroke or R wave.
    session_s: float  # From the start of the session to that mark.


class GetAlarmStrip(Command, frozen=True):
    alarm_id: str


class AlarmStrip(Event, frozen=True):
    """The reply to `GetAlarmStrip`. A strip is saved a few seconds after its alarm."""

    alarm_id: str
    signal: Signal | None


class GetTypicalBeats(Command, frozen=True):
    session_id: str


class TypicalBeats(Event, frozen=True):
    """The reply to `GetTypicalBeats`: none, the first, or the first and the latest."""

    session_id: str
    beats: tuple[Signal, ...]
