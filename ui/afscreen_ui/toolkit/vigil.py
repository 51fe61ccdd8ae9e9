"""The touchscreen's own watch over the daemon, so that its silence is an alarm."""

from collections.abc import Callable
from datetime import datetime

from msgspec.structs import replace

from afscreen.alarms import AudioPause, most_pressing_first
from afscreen.alarms.silence import unmonitored
from afscreen.protocol.alarms import Annunciator, Monitors
from afscreen.records.live import ActiveAlarm, LiveStatus


class Vigil:
    """The monitors as the daemon reports them or, while it does not, as "Not monitoring"."""

    def __init__(
        self,
        calendar: Callable[[], datetime],
        watched: tuple[LiveStatus, ...] = (),
    ) -> None:
        """`watched`: the sessions that were open before the touchscreen started."""
        self.statuses: tuple[LiveStatus, ...] = ()
        self.alarms: tuple[ActiveAlarm, ...] = ()
        self.annunciator = Annunciator()
        self.is_alone = False  # A patient is unmonitored, and only the touchscreen can say so.
        self._calendar = calendar
        self._last = watched
        self._pause = AudioPause()

    def follow(self, monitors: Monitors, annunciator: Annunciator) -> None:
        self.annunciator = annunciator
        if self.is_alone or monitors.statuses is not self._last:
            self.is_alone, self._last = False, monitors.statuses
            self._show(monitors.statuses)

    def stand_in(self, now_s: float) -> None:
        if not self.is_alone and self._last:
            self.is_alone = True
            self._show(tuple(unmonitored(last, self._calendar()) for last in self._last))
        sounding, paused_s = self._pause.follow(self.alarms, now_s)
        self.annunciator = replace(self.annunciator, sounding=sounding, paused_s=paused_s)

    def pause_audio(self, paused: bool, now_s: float) -> None:
        self._pause.begin(self.alarms, now_s, self.annunciator.audio_pause_s if paused else 0)

    def _show(self, statuses: tuple[LiveStatus, ...]) -> None:
        self.statuses = statuses
        self.alarms = most_pressing_first(alarm for status in statuses for alarm in status.alarms)
