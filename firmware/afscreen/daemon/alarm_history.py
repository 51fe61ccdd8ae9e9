"""Stored alarms, strips and typical beats, for clients to show."""

from collections.abc import Mapping
from datetime import timedelta

from afscreen.daemon.job import Context, Handler, Job
from afscreen.present.filtering import display_strip, to_points
from afscreen.protocol.alarm_history import (
    LOG_RECORDS,
    AlarmLog,
    AlarmStrip,
    GetAlarmLog,
    GetAlarmStrip,
    GetTypicalBeats,
    LoggedAlarm,
    Signal,
    TypicalBeats,
)
from afscreen.protocol.base import Command
from afscreen.records.alarms import AlarmAction
from afscreen.records.monitoring import Alarm, Monitor, SignalStrip
from afscreen.store.monitoring import load_series, load_session
from afscreen.store.strips import first_and_latest_beat, load_alarm_strip


class AlarmHistoryJob(Job):
    def __init__(self, context: Context) -> None:
        self._store = context.store
        self._worker = context.worker

    def handlers(self) -> Mapping[type[Command], Handler]:
        submit = self._worker.submit
        return {
            GetAlarmLog: lambda asked: submit(self._log, asked.session_id),
            GetAlarmStrip: lambda asked: submit(self._strip, asked.alarm_id),
            GetTypicalBeats: lambda asked: submit(self._beats, asked.session_id),
        }

    def _log(self, session_id: str) -> AlarmLog:
        began = load_session(self._store, session_id).started_at
        alarms = (
            LoggedAlarm(
                alarm.id,
                alarm.cause,
                alarm.occurred.utc if alarm.occurred else began + timedelta(seconds=alarm.time_s),
            )
            for alarm in reversed(load_series(self._store, Alarm, session_id, LOG_RECORDS))
            if alarm.action is AlarmAction.RAISED
        )
        return AlarmLog(session_id, tuple(alarms))

    def _strip(self, alarm_id: str) -> AlarmStrip:
        if (strip := load_alarm_strip(self._store, alarm_id)) is None:
            return AlarmStrip(alarm_id, None)
        is_ecg = load_session(self._store, strip.session_id).monitor is Monitor.RISK
        return AlarmStrip(alarm_id, _signal(strip, filtered=is_ecg))

    def _beats(self, session_id: str) -> TypicalBeats:
        beats = first_and_latest_beat(self._store, session_id)
        return TypicalBeats(session_id, tuple(_signal(beat, filtered=False) for beat in beats))


def _signal(strip: SignalStrip, filtered: bool) -> Signal:
    levels, fs = strip.capture.ecg_mv, strip.capture.fs
    points = to_points(display_strip(levels, fs) if filtered else levels)
    return Signal(points, fs, strip.mark_s - strip.start_s, strip.mark_s)
