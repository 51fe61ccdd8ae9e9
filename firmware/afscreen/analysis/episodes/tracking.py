"""From the network's opinion of each interval to readable stretches and episodes."""

from collections import deque
from collections.abc import Callable

from afscreen.analysis.episodes.intervals import Interval
from afscreen.analysis.episodes.result import AfEpisode

# No one interval counts for more log odds than this, however sure the network is.
MAX_EVIDENCE = 3.0
# The evidence that starts or ends a stretch of noise: four plain intervals' worth.
NOISE_EVIDENCE = 10.0
# The evidence that starts or ends an episode: ten plain intervals' worth.
AF_EVIDENCE = 30.0
# Added to each interval's log odds of AF, since the network learnt on more mimics of AF than a
# recording has. Chosen with trial networks, each on the half of the patients that it had not seen.
AF_BIAS = 0.75
# Evidence that has settled nothing in this many intervals is dropped, which bounds the wait.
MAX_WAITING = 300
# An episode runs on through unreadable signal of up to this length, if AF follows it.
MAX_BRIDGED_S = 60.0
# An episode's fastest rate is of this many intervals in a row.
RATE_INTERVALS = 10


class _Switch:
    """Page's cumulative-sum test, in both directions.

    Evidence against the present state is summed. If the sum falls back to zero the state stands.
    If it reaches `needed`, the state changed where the sum began, which places the change to a
    beat or two although it takes many to be sure of it.

    A stretch in the other state has two edges, and `needed` pays for both. One that begins or ends
    with the signal has one, and needs half.
    """

    def __init__(self, needed: float, settled: Callable[[Interval, bool], None]) -> None:
        self.on = False
        self._needed, self._settled = needed, settled
        self._against = 0.0
        self._at_start = True
        self._waiting: list[Interval] = []

    def add(self, interval: Interval, log_odds: float) -> None:
        evidence = max(-MAX_EVIDENCE, min(log_odds, MAX_EVIDENCE))
        self._against += -evidence if self.on else evidence
        self._waiting.append(interval)
        if self._against >= (self._needed / 2 if self._at_start else self._needed):
            self.on = not self.on
        elif self._against > 0 and len(self._waiting) < MAX_WAITING:
            return
        self.settle()

    def turn_off(self) -> None:
        """The signal has ended, or is lost: what comes next is a new start."""
        self.on ^= self._against >= self._needed / 2
        self.settle()
        self.on, self._at_start = False, True

    def settle(self) -> None:
        waiting, self._waiting, self._against = self._waiting, [], 0.0
        self._at_start = self._at_start and not waiting
        for interval in waiting:
            self._settled(interval, self.on)


class _OpenEpisode:
    def __init__(self, start_s: float) -> None:
        self._start_s = self._end_s = start_s
        self._intervals, self._unreadable_s = 0, 0.0
        self._last_rr_s: deque[float] = deque(maxlen=RATE_INTERVALS)
        self._max_rate_bpm = 0.0

    def add(self, interval: Interval) -> None:
        self._unreadable_s += interval.start_s - self._end_s
        self._end_s = interval.end_s
        self._intervals += 1
        self._last_rr_s.append(interval.end_s - interval.start_s)
        if self._intervals >= RATE_INTERVALS:
            rate_bpm = 60 * RATE_INTERVALS / sum(self._last_rr_s)
            self._max_rate_bpm = max(self._max_rate_bpm, rate_bpm)

    def so_far(self) -> AfEpisode:
        mean_bpm = 60 * self._intervals / (self._end_s - self._start_s - self._unreadable_s)
        max_bpm = max(self._max_rate_bpm, mean_bpm)
        return AfEpisode(self._start_s, self._end_s, mean_bpm, max_bpm, self._unreadable_s)


class EpisodeTracker:
    """Takes intervals in order. `on_readable` is told of each one that is not noise."""

    def __init__(self, on_readable: Callable[[Interval], None] | None = None) -> None:
        self.readable_until_s = 0.0
        self._on_readable = on_readable
        self._noise = _Switch(NOISE_EVIDENCE, self._sorted_by_noise)
        self._af = _Switch(AF_EVIDENCE, self._sorted_by_rhythm)
        self._open: _OpenEpisode | None = None
        self._ended: list[AfEpisode] = []

    @property
    def open_episode(self) -> AfEpisode | None:
        return self._open.so_far() if self._open else None

    def add(self, intervals: list[Interval], judged_s: float) -> list[AfEpisode]:
        """The episodes that have ended, given that no other interval ends before `judged_s`."""
        for interval in intervals:
            self._noise.add(interval, interval.noise)
        if judged_s - self.readable_until_s > MAX_BRIDGED_S:
            self._noise.settle()
            self._stop_if_lost(judged_s)
        ended, self._ended = self._ended, []
        return ended

    def finish(self, intervals: list[Interval]) -> list[AfEpisode]:
        return self.add(intervals, float("inf"))

    def _sorted_by_noise(self, interval: Interval, noisy: bool) -> None:
        if noisy:
            return
        self._stop_if_lost(interval.start_s)
        self.readable_until_s = interval.end_s
        if self._on_readable:
            self._on_readable(interval)
        self._af.add(interval, interval.af + AF_BIAS)

    def _stop_if_lost(self, now_s: float) -> None:
        if now_s - self.readable_until_s > MAX_BRIDGED_S:
            self._af.turn_off()
            self._close()

    def _sorted_by_rhythm(self, interval: Interval, in_af: bool) -> None:
        if in_af:
            self._open = self._open or _OpenEpisode(interval.start_s)
            self._open.add(interval)
        else:
            self._close()

    def _close(self) -> None:
        if self._open:
            self._ended.append(self._open.so_far())
            self._open = None
