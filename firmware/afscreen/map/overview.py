"""What the picture of a run shows. Its size does not depend on the run's length."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from afscreen.map.alarms import RaisedAlarm
from afscreen.map.trends import trend_over
from afscreen.records.monitoring import MapTrend
from afscreen_gateware.events import Event
from afscreen_gateware.parameters import SAMPLE_MS
from afscreen_gateware.scaling import Counts

_POINTS = 600
_SHORTEST_STEP_MS = 4000  # Holds a beat or two at any rate.
_EXCERPT_SAMPLES = 1000


@dataclass
class Excerpt:
    """Two seconds of the signal, and the valid events that start in them."""

    first_sample: int
    counts: list[int] = field(default_factory=list)
    beats: list[Event] = field(default_factory=list)


class Overview:
    """Excerpts from the start, the middle and the end, and trends of the whole."""

    def __init__(self, samples: int) -> None:
        last = max(samples - _EXCERPT_SAMPLES, 0)
        self.excerpts = [Excerpt(first) for first in (0, last // 2, last)]
        self.alarms_s: list[float] = []
        self._end_ms = samples * SAMPLE_MS
        self._step_ms = max(math.ceil(self._end_ms / _POINTS), _SHORTEST_STEP_MS)
        self._trends: list[MapTrend] = []
        self._events: list[Event] = []

    def watch(self, blocks: Iterable[Counts]) -> Iterator[Counts]:
        """Passes the samples on, and keeps those of the excerpts."""
        start = 0
        for block in blocks:
            for excerpt in self.excerpts:
                first = excerpt.first_sample - start
                excerpt.counts += block[max(first, 0) : max(first + _EXCERPT_SAMPLES, 0)].tolist()
            start += len(block)
            yield block

    def add(self, event: Event, alarms: Collection[RaisedAlarm]) -> None:
        self._close_steps(event.time_ms // self._step_ms)
        self._events.append(event)
        self.alarms_s += [alarm.time_s for alarm in alarms]
        for excerpt in self.excerpts:
            place = event.time_ms // SAMPLE_MS - excerpt.first_sample
            if event.valid and 0 <= place < _EXCERPT_SAMPLES:
                excerpt.beats.append(event)

    def trends(self) -> list[MapTrend]:
        """Call it after the last event."""
        self._close_steps(math.ceil(self._end_ms / self._step_ms))
        return self._trends

    def _close_steps(self, count: int) -> None:
        for step in range(len(self._trends), count):
            start_ms = step * self._step_ms
            end_ms = min(start_ms + self._step_ms, self._end_ms)
            self._trends.append(trend_over(self._events, "", start_ms, end_ms))
            self._events = []
