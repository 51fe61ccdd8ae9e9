"""From a stream of samples to the intervals between beats, each with the network's opinion."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from afscreen.analysis.episodes.model import EpisodeModel
from afscreen.analysis.episodes.result import PAUSE_S
from afscreen.analysis.episodes.signs import WAVE_ROWS, BeatSigns
from afscreen_gateware.common.arrays import Floats

# Beats are looked for this often. Sooner would hasten an alarm, and cost more for each second.
STEP_S = 30
# Each look takes in this much, and leaves the beats of its last seconds to the next.
LOOK_S = 36
HELD_BACK_S = 2
# During a pause a look reaches back to the last beat, up to this far.
LONGEST_LOOK_S = 60
# Two looks may place the beat on their seam a little apart: it counts once.
SAME_BEAT_S = 0.15
# An interval is judged when this many beats have followed it, and with this many before it.
BEATS_AFTER = 16
BEATS_BEFORE = 48
# A long interval that holds a wave this sharp, against a QRS complex, may hide a beat.
MAX_PAUSE_CLUTTER = 0.25


class Interval(NamedTuple):
    """From one beat to the next, with the log odds of AF and of noise."""

    start_s: float
    end_s: float
    af: float
    noise: float


class IntervalStream:
    """Holds a minute of samples and about a hundred beats, however long it runs.

    An interval in which signal is missing is left out, so it shows as a gap between two others.
    """

    def __init__(self, fs: float, model: EpisodeModel) -> None:
        self._fs, self._model = fs, model
        self._samples = np.empty(round(LONGEST_LOOK_S * fs) + 2)
        self._first = 0  # The number in the stream of `_samples[0]`.
        self._count = 0
        self._steps = 0
        self._times_s, self._rr_s = np.empty(0), np.empty(0)
        self._waves = np.empty((WAVE_ROWS, 0))
        self._judged = 0  # How many of those beats have been given out.

    @property
    def fed_s(self) -> float:
        return self._count / self._fs

    @property
    def seconds_to_next(self) -> float:
        return (self._due - self._count) / self._fs

    @property
    def judged_s(self) -> float:
        """No interval is still to come that ends before this."""
        if self._judged < len(self._times_s):
            return float(self._times_s[self._judged])
        return max(self._steps * STEP_S - LOOK_S, 0)

    def feed(self, ecg_mv: Floats) -> Iterator[list[Interval]]:
        """The intervals of each step that these samples complete."""
        while len(ecg_mv):
            room = self._due - self._count
            taken, ecg_mv = ecg_mv[:room], ecg_mv[room:]
            self._samples[self._count - self._first :][: len(taken)] = taken
            self._count += len(taken)
            if self._count == self._due:
                self._steps += 1
                found = self._look(HELD_BACK_S)
                self._drop_old_samples()
                # When the beats stop, those that wait for more to follow would wait for ever.
                yield self._judge(BEATS_AFTER if found else 0)

    def finish(self) -> list[Interval]:
        self._look(0)
        return self._judge(0)

    @property
    def _due(self) -> int:
        return round((self._steps + 1) * STEP_S * self._fs)

    def _look(self, held_back_s: float) -> int:
        """Keep the beats that are new, and count them."""
        last_s = self._times_s[-1] if len(self._times_s) else -np.inf
        from_s = self.fed_s - LOOK_S
        if last_s >= self._first / self._fs:
            from_s = min(from_s, last_s - HELD_BACK_S)
        first = max(round(from_s * self._fs), self._first)
        held = self._samples[first - self._first : self._count - self._first]
        signs = BeatSigns.of(held, self._fs)
        times_s = signs.times_s + first / self._fs
        new = (times_s > last_s + SAME_BEAT_S) & (times_s < self.fed_s - held_back_s)
        rr_s = signs.rr_s.copy()
        rr_s[(rr_s >= PAUSE_S) & (signs.clutter > MAX_PAUSE_CLUTTER)] = np.nan
        times_s, rr_s = times_s[new], rr_s[new]
        if len(times_s) and not abs(times_s[0] - rr_s[0] - last_s) < SAME_BEAT_S:
            rr_s[0] = np.nan  # The two looks disagree on the beat before this one.
        self._times_s = np.concatenate([self._times_s, times_s])
        self._rr_s = np.concatenate([self._rr_s, rr_s])
        self._waves = np.hstack([self._waves, signs.waves[:, new]])
        return len(times_s)

    def _drop_old_samples(self) -> None:
        held = self._count - self._first
        kept = min(round((LONGEST_LOOK_S - STEP_S) * self._fs), held)
        self._samples[:kept] = self._samples[held - kept : held]
        self._first = self._count - kept

    def _judge(self, beats_after: int) -> list[Interval]:
        stop = len(self._times_s) - beats_after
        if stop <= self._judged:
            return []
        found = judged_intervals(
            self._model, self._times_s, self._rr_s, self._waves, slice(self._judged, stop)
        )
        kept = slice(max(stop - BEATS_BEFORE, 0), None)
        self._times_s, self._rr_s = self._times_s[kept], self._rr_s[kept]
        self._waves, self._judged = self._waves[:, kept], stop - kept.start
        return found


def judged_intervals(
    model: EpisodeModel, times_s: Floats, rr_s: Floats, waves: Floats, beats: slice = slice(None)
) -> list[Interval]:
    """The intervals that the chosen beats end, but for those whose `rr_s` is NaN."""
    rows = np.column_stack([np.roll(times_s, 1), times_s, *model.log_odds(rr_s, waves)])
    return [Interval(*row) for row in rows[beats][~np.isnan(rr_s[beats])].tolist()]
