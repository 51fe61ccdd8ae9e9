"""Both monitors' alarms in one list: what sounds, the audio pause, and silent monitors."""

import logging
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace

from afscreen.alarms import AudioPause, most_pressing_first
from afscreen.alarms.silence import unmonitored
from afscreen.daemon.job import Context, Handler, Job
from afscreen.daemon.monitor import NOT_ASKED
from afscreen.errors import AfscreenError
from afscreen.present.alarms import NO_BUZZER
from afscreen.protocol.alarms import (
    STALE_S,
    AcknowledgeAlarm,
    Annunciator,
    ConfirmPatient,
    Monitors,
    PauseAudio,
    SetBed,
)
from afscreen.protocol.base import Command
from afscreen.protocol.watched import MAX_CLOSED, Watched, read_watched, write_watched
from afscreen.records.live import ActiveAlarm, LiveStatus, MonitorState
from afscreen.records.monitoring import Monitor
from afscreen.settings import update_settings
from afscreen.store.reserve import using_reserve
from afscreen.system import clock

log = logging.getLogger(__name__)


class AlarmJob(Job):
    """A monitor that hangs, keeps failing or does not come back after a restart can't raise its
    own alarm. This job raises "Not monitoring" for it."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._pause = AudioPause()
        self._statuses: tuple[LiveStatus, ...] = ()
        noted = read_watched(context.home)
        # A demo in the same home never takes up, or closes, a real patient.
        ours = (status for status in noted.open if status.session.simulated == context.simulated)
        self._watched = replace(noted, open=tuple(ours))
        with using_reserve(context.store.path):  # It takes its room once, and keeps it.
            write_watched(context.home, self._watched)
        # Open when the last daemon ended, and not yet taken up by this one.
        self._orphans = {status.session.monitor: status for status in self._watched.open}
        self._silent: dict[Monitor, LiveStatus] = {}
        self._acknowledged_s: dict[str, float] = {}  # Alarms of silent monitors, by id.

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {
            AcknowledgeAlarm: self._acknowledge,
            PauseAudio: self._pause_audio,
            ConfirmPatient: self._confirm,
            SetBed: self._set_bed,
        }

    def step(self) -> None:
        context, settings = self._context, self._context.settings
        self._statuses = tuple(filter(None, map(self._status_of, Monitor)))
        if not self._silent:
            self._acknowledged_s.clear()
        if context.state(Monitors) != (monitors := Monitors(self._statuses)):
            self._note_sessions()
            context.publish(monitors)
        sounding, paused_s = self._pause.follow(self._alarms(), context.timer())
        context.publish(
            Annunciator(
                sounding,
                paused_s,
                settings.gpio.buzzer,
                settings.site.bed,
                settings.alarms.audio_pause_s,
            )
        )

    def _alarms(self) -> list[ActiveAlarm]:
        return [alarm for status in self._statuses for alarm in status.alarms]

    def _status_of(self, monitor: Monitor) -> LiveStatus | None:
        job = self._context.monitors.get(monitor)
        if job and job.status:
            self._orphans.pop(monitor, None)
            status, is_live = job.status, self._context.timer() - job.renewed_s < STALE_S
        elif monitor in self._orphans:
            status, is_live = self._orphans[monitor], False
        else:
            self._silent.pop(monitor, None)
            return None
        if is_live:
            self._silent.pop(monitor, None)
        else:
            status = self._while_silent(status)
        return replace(status, bed=self._context.settings.site.bed)

    def _while_silent(self, last: LiveStatus) -> LiveStatus:
        monitor, now_s = last.session.monitor, self._context.timer()
        if monitor not in self._silent:
            log.warning("the %s monitor is not watching its patient", monitor)
            self._silent[monitor] = unmonitored(last, clock.now().utc)
        remind_after_s = self._context.settings.alarms.remind_after_s
        quiet = {key for key, at_s in self._acknowledged_s.items() if now_s - at_s < remind_after_s}
        status = self._silent[monitor]
        alarms = (replace(a, acknowledged=True) if a.id in quiet else a for a in status.alarms)
        return replace(status, alarms=most_pressing_first(alarms))

    def _note_sessions(self) -> None:
        was = self._watched
        now = tuple(
            LiveStatus(
                session=status.session,
                state=MonitorState.NOT_MONITORING,
                bed=status.bed,
                earlier_patient=status.earlier_patient,
            )
            for status in self._statuses
        )
        if now == was.open:
            return
        if now and not was.open and not self._context.settings.gpio.buzzer:
            log.warning("%s", NO_BUZZER)
        open_ids = {status.session.id for status in now}
        known = (*was.closed, *(status.session.id for status in was.open))
        closed = tuple(key for key in known if key not in open_ids)[-MAX_CLOSED:]
        self._watched = Watched(now, closed)
        write_watched(self._context.home, self._watched)

    def _acknowledge(self, command: AcknowledgeAlarm) -> Future[None] | None:
        alarm = next((each for each in self._alarms() if each.id == command.alarm_id), None)
        if alarm is None:
            return None
        if alarm.monitor not in self._silent:
            return self._context.monitors[alarm.monitor].acknowledge(alarm.id)
        self._acknowledged_s[alarm.id] = self._context.timer()
        self._orphans.pop(alarm.monitor, None)  # It has no session left to stop.
        return None

    def _pause_audio(self, command: PauseAudio) -> None:
        duration_s = self._context.settings.alarms.audio_pause_s if command.paused else 0
        self._pause.begin(self._alarms(), self._context.timer(), duration_s)

    def _confirm(self, answer: ConfirmPatient) -> Future[None] | None:
        for job in self._context.monitors.values():
            if job.status and job.status.session.id == answer.session_id:
                return job.confirm(answer)
        raise AfscreenError(NOT_ASKED)

    def _set_bed(self, command: SetBed) -> Future[None]:
        context = self._context

        def write() -> None:
            context.settings = update_settings({"site": {"bed": command.bed}}, context.home)

        return context.worker.submit(write)
