"""Which of several alarms is shown first, and which may sound."""

import math
from collections.abc import Iterable

from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import ActiveAlarm

_RANKS = {cause: rank for rank, cause in enumerate(AlarmCause)}


def most_pressing_first(alarms: Iterable[ActiveAlarm]) -> tuple[ActiveAlarm, ...]:
    """Those that nobody has acknowledged, by priority, and then the rest."""
    return tuple(
        sorted(alarms, key=lambda a: (a.acknowledged, a.priority.rank, _RANKS.get(a.cause, 0)))
    )


class AudioPause:
    """Silences, for a time, the alarms that were sounding when it began. A new one still sounds."""

    def __init__(self) -> None:
        self._until_s = -math.inf
        self._silenced: set[str] = set()

    def begin(self, alarms: Iterable[ActiveAlarm], now_s: float, duration_s: float) -> None:
        self._silenced = {alarm.id for alarm in alarms if not alarm.acknowledged}
        self._until_s = now_s + duration_s

    def follow(self, alarms: Iterable[ActiveAlarm], now_s: float) -> tuple[Priority | None, int]:
        """The priority to sound, if any, and the whole seconds of pause that are left."""
        waiting = {alarm.id: alarm.priority for alarm in alarms if not alarm.acknowledged}
        if waiting and now_s < self._until_s and waiting.keys() <= self._silenced:
            return None, math.ceil(self._until_s - now_s)
        self._until_s = -math.inf
        return min(waiting.values(), key=lambda priority: priority.rank, default=None), 0
