"""The one detector of AF episodes, for a Holter file and for the device's live ECG."""

from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from afscreen.analysis.episodes.intervals import Interval, IntervalStream
from afscreen.analysis.episodes.model import EpisodeModel, shipped_model
from afscreen.analysis.episodes.result import SUSTAINED_S, AfEpisode
from afscreen.analysis.episodes.tracking import EpisodeTracker
from afscreen.analysis.samples import checked

# With nothing readable for this long before `judged_s`, the signal counts as unreadable now.
UNREADABLE_AFTER_S = 20


class AfDetector:
    """Runs in constant memory, and gives the same episodes however the signal is cut up.

    `on_readable` is told of each interval between two beats that could be read.
    """

    def __init__(
        self,
        fs: float,
        model: EpisodeModel | None = None,
        on_readable: Callable[[Interval], None] | None = None,
    ) -> None:
        _, self._fs = checked([], fs)
        model = model or shipped_model()
        self.algorithm = model.algorithm
        self._intervals = IntervalStream(self._fs, model)
        self._tracker = EpisodeTracker(on_readable)

    @property
    def ongoing(self) -> AfEpisode | None:
        """The episode under way, once it has lasted 30 s. Its start will not change."""
        episode = self._tracker.open_episode
        return episode if episode and episode.duration_s >= SUSTAINED_S else None

    @property
    def fed_s(self) -> float:
        return self._intervals.fed_s

    @property
    def judged_s(self) -> float:
        """How far the network has got, which is up to about half a minute behind `fed_s`."""
        return self._intervals.judged_s

    @property
    def readable(self) -> bool:
        """Whether the signal up to `judged_s` could be read."""
        return self.judged_s - self._tracker.readable_until_s < UNREADABLE_AFTER_S

    @property
    def seconds_to_next(self) -> float:
        """How much more signal is needed before any of the answers can change."""
        return self._intervals.seconds_to_next

    def feed(self, ecg_mv: ArrayLike) -> list[AfEpisode]:
        """The episodes that are now known to have ended. NaN marks a missing sample."""
        samples, _ = checked(ecg_mv, self._fs)
        ended = []
        for intervals in self._intervals.feed(samples):
            ended += self._tracker.add(intervals, self.judged_s)
        return ended

    def finish(self) -> list[AfEpisode]:
        """Judge what is left at the end of the signal, and end the episode under way."""
        return self._tracker.finish(self._intervals.finish())

    def run(self, blocks: Iterable[ArrayLike]) -> list[AfEpisode]:
        """Feed every block, and finish."""
        return [episode for block in blocks for episode in self.feed(block)] + self.finish()
