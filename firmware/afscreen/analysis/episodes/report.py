"""Summing up a whole recording: episodes, burden, rates, pauses and unreadable time."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from numpy.typing import ArrayLike

from afscreen.analysis.episodes.detector import AfDetector
from afscreen.analysis.episodes.intervals import Interval
from afscreen.analysis.episodes.model import EpisodeModel
from afscreen.analysis.episodes.result import PAUSE_S, TREND_STEP_S, AfEpisode, AfReport, Period
from afscreen.analysis.samples import checked
from afscreen.analysis.streams import pieces_of


def af_episodes(ecg_mv: ArrayLike, fs: float, *, model: EpisodeModel | None = None) -> AfReport:
    """Find the AF in one lead of any length. A bad signal is unreadable time, never an error.

    Args:
        ecg_mv: Millivolts at the skin. NaN marks a missing sample.
        fs: Samples a second, from 100 to 2,000.
        model: One from `afscreen train --job episodes`, in place of the shipped one.

    Raises:
        TypeError, ValueError: An argument is not of the kind or in the range above.
    """
    _, fs = checked([], fs)
    return report_of_blocks(pieces_of(ecg_mv, fs), fs, model)


def report_of_blocks(
    blocks: Iterable[ArrayLike], fs: float, model: EpisodeModel | None = None
) -> AfReport:
    """The same for a recording that comes in blocks, of which only one is held at a time."""
    tally = Tally()
    detector = AfDetector(fs, model, tally.add)
    episodes = detector.run(blocks)
    return tally.report(episodes, detector.fed_s, detector.algorithm)


class Tally:
    """Counts the readable intervals, minute by minute. What lies between them is unreadable."""

    def __init__(self) -> None:
        self._until_s = 0.0
        self._intervals: Counter[int] = Counter()
        self._readable_s: defaultdict[int, float] = defaultdict(float)
        self._pauses: list[Period] = []
        self._unreadable: list[Period] = []

    def add(self, interval: Interval) -> None:
        start_s, end_s = interval.start_s, interval.end_s
        if start_s > self._until_s:
            self._unreadable.append(Period(self._until_s, start_s))
        if end_s - start_s >= PAUSE_S:
            self._pauses.append(Period(start_s, end_s))
        minute = int((start_s + end_s) / 2 // TREND_STEP_S)
        self._intervals[minute] += 1
        self._readable_s[minute] += end_s - start_s
        self._until_s = end_s

    def report(self, episodes: list[AfEpisode], duration_s: float, algorithm: str) -> AfReport:
        readable_s = math.fsum(self._readable_s.values())
        af_s = min(math.fsum(each.duration_s - each.unreadable_s for each in episodes), readable_s)
        rates_bpm = tuple(map(self._rate_bpm, range(math.ceil(duration_s / TREND_STEP_S))))
        known_bpm = [rate for rate in rates_bpm if rate is not None]
        tail = [Period(self._until_s, duration_s)] if duration_s > self._until_s else []
        return AfReport(
            episodes=tuple(episodes),
            burden=af_s / readable_s if readable_s else 0.0,
            af_s=af_s,
            readable_s=readable_s,
            duration_s=duration_s,
            mean_rate_bpm=60 * self._intervals.total() / readable_s if readable_s else None,
            min_rate_bpm=min(known_bpm, default=None),
            max_rate_bpm=max(known_bpm, default=None),
            pauses=tuple(self._pauses),
            unreadable=(*self._unreadable, *tail),
            rates_bpm=rates_bpm,
            algorithm=algorithm,
        )

    def _rate_bpm(self, minute: int) -> float | None:
        readable_s = self._readable_s.get(minute, 0.0)
        return 60 * self._intervals[minute] / readable_s if readable_s >= TREND_STEP_S / 2 else None
