"""Live statuses and alarms, as a monitor would report them."""

from dataclasses import replace
from datetime import UTC, datetime

from afscreen.alarms import most_pressing_first
from afscreen.records.alarms import AlarmCause
from afscreen.records.live import ActiveAlarm, LiveStatus, MonitorState
from afscreen.records.monitoring import Monitor

RAISED_AT = datetime(2026, 3, 12, 9, 33, tzinfo=UTC)


def alarm(cause, **fields):
    usual = {"id": cause, "monitor": Monitor.MAP, "patient_code": "1042", "raised_at": RAISED_AT}
    return ActiveAlarm(cause=AlarmCause(cause), **usual | fields)


def live(session, state="monitoring", alarms=(), **fields):
    """The alarms become this session's."""
    theirs = {
        "monitor": session.monitor,
        "patient_code": session.patient_code,
        "patient_confirmed": fields.get("earlier_patient") is None,
    }
    alarms = most_pressing_first(replace(each, **theirs) for each in alarms)
    return LiveStatus(session=session, state=MonitorState(state), alarms=alarms, **fields)
