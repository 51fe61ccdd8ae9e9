"""What the central station may say of one monitor, given how long ago it last reported."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import ActiveAlarm, LiveStatus, MonitorState
from afscreen.records.monitoring import Session

#: A monitor reports every 2 s. An older value than this is not shown.
STALE_AFTER_S = 5.0
#: Long enough for Wi-Fi to change access points without an alarm.
SILENT_AFTER_S = 15.0


@dataclass(frozen=True, kw_only=True)
class Bed:
    """One open session.

    Attributes:
        last: What it last reported. None if that can't be read, or it has never reported.
        heard_at: When, by the server's clock. None for a device that is too old to report.
    """

    session_id: str
    device: str
    session: Session | None
    last: LiveStatus | None = None
    heard_at: datetime | None = None
    age_s: float = 0.0

    @property
    def name(self) -> str:
        """The bed's, or else the device's."""
        bed = self.last.bed if self.last else self.session.bed if self.session else ""
        return f"Bed {bed}" if bed else f"Device {self.device}"

    @property
    def live(self) -> LiveStatus | None:
        return self.last if self.age_s <= STALE_AFTER_S else None

    @property
    def is_silent(self) -> bool:
        return self.heard_at is not None and (self.last is None or self.age_s > SILENT_AFTER_S)

    @property
    def alarms(self) -> tuple[ActiveAlarm, ...]:
        """Those last reported. Silence never makes an alarm go away."""
        return self.last.alarms if self.last else ()

    @property
    def sounding(self) -> dict[str, Priority]:
        """What nobody has answered, each under a key that lasts as long as it does."""
        unanswered = {alarm.id: alarm.priority for alarm in self.alarms if not alarm.acknowledged}
        if self.is_silent:
            unanswered[f"silent-{self.session_id}"] = AlarmCause.NOT_MONITORING.priority
        return unanswered

    @property
    def priority(self) -> Priority | None:
        shown = [*(alarm.priority for alarm in self.alarms), *self.sounding.values()]
        return min(shown, key=lambda priority: priority.rank, default=None)

    @property
    def is_calm(self) -> bool:
        """Only a monitor that is judging right now, and finds nothing, may look safe."""
        live = self.live
        if live is None or live.alarms or live.state is not MonitorState.MONITORING:
            return False
        return {live.morphology_level, live.rhythm_level} <= {None, "none"}


def worst_first(beds: Iterable[Bed]) -> list[Bed]:
    """Otherwise by name, with bed 2 before bed 10. A late report alone moves no tile."""

    def key(bed: Bed) -> tuple[object, ...]:
        rank = bed.priority.rank if bed.priority else len(Priority)
        levels = (bed.last.morphology_level, bed.last.rhythm_level) if bed.last else ()
        name = re.sub(r"\d+", lambda digits: digits[0].zfill(8), bed.name)
        return rank, not bed.sounding, "elevated" not in levels, "watch" not in levels, name

    return sorted(beds, key=key)
