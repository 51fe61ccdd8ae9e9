"""From a column of times to a sample rate, and to samples that are evenly spaced."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats, missing
from afscreen.recordings.limits import check_duration

#: Serial ports deliver lines in bursts up to about 50 ms apart. A longer silence is a pause.
_MIN_PAUSE_S = 0.1
#: A straight line across a skip this short keeps a QRS complex; a longer one is left missing.
_MAX_BRIDGE_S = 0.025
#: Times that stray from a line by less than this many steps hide no skipped sample.
_EVEN_STEPS = 0.98
#: A time column may also have this many garbled times among the rows that it is judged by.
_MAX_STRAYS = 3
#: A later batch whose rate is further than this from the grid's is resampled.
_SAME_RATE = 0.03
#: Enough rows to span several bursts.
_ROUGH_ROWS = 200
#: A serial port's buffer of 4 kB holds fewer rows than this.
MAX_STALE_ROWS = 1000


def rises(times: Floats) -> bool:
    """Whether a column could be a time or a sample number, which start again at most once.

    An action potential also moves one way for most of its samples, but comes back each beat.
    """
    steps = np.diff(times[np.isfinite(times)])
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    setbacks = np.sort(-steps[steps < 0])[:-1].sum()
    if setbacks > steps[steps > 0].sum() / 2 and down > _MAX_STRAYS:
        return False
    return bool(up >= 2 and up > steps.size / 2500 and down <= up / 10 and (up > 10 or not down))


def strays(times_s: Floats, at_start: bool) -> NDArray[np.intp]:
    """Rows whose time was garbled: far out of line with neighbours that agree with each other."""
    rows = np.flatnonzero(np.isfinite(times_s))
    if rows.size < 3:
        return rows[:0]
    known_s = times_s[rows]
    steps_s = np.abs(np.diff(known_s))
    jumps = steps_s > _MIN_PAUSE_S
    agree = np.abs(known_s[2:] - known_s[:-2]) < _MIN_PAUSE_S
    cut_first = at_start and jumps[0] and not jumps[1]  # A capture may begin inside a line.
    return rows[:-1][np.r_[cut_first, jumps[:-1] & jumps[1:] & agree]]


def rough_step(times: Floats) -> float:
    """The time from one row to the next, in the column's own unit, good to a few percent."""
    rows = np.flatnonzero(np.isfinite(times))
    changes = rows[np.diff(times[rows], prepend=np.nan) != 0]
    if changes.size < 2:
        return 0.0
    lag = max(1, min(_ROUGH_ROWS, times.size // 4) * changes.size // times.size)
    spans = times[changes[lag:]] - times[changes[:-lag]]
    return float(np.median(spans / (changes[lag:] - changes[:-lag])))


def backwards() -> AfscreenError:
    return AfscreenError("its times run backwards: sort its rows, or split it there")


def in_order(times_s: Floats) -> Floats:
    """The times with any small step back, as rough stamps have, taken out."""
    ordered_s = np.maximum.accumulate(times_s)
    if np.any(ordered_s - times_s > _MIN_PAUSE_S):
        raise backwards()
    return ordered_s


def stale_rows(times_s: Floats) -> int:
    """How many rows come before an early restart of the clock.

    Opening a serial port resets the board, but first delivers what its buffer held.
    """
    rows = np.flatnonzero(np.isfinite(times_s))
    restarts = rows[1:][np.diff(times_s[rows]) < -_MIN_PAUSE_S]
    return int(restarts[restarts <= min(MAX_STALE_ROWS, times_s.size // 4)].max(initial=0))


def sample_step_s(times_s: Floats, values: Floats) -> float | None:
    """For a stamp on each sample. None if the times are too few or too coarse to tell."""
    if np.unique(times_s[np.isfinite(times_s)]).size < 3:
        return None
    stretch = _Stretch(times_s, values if np.isfinite(values).sum() > 2 else times_s)
    step_s = stretch.fitted_step_s()
    if step_s > 0 and not stretch.is_even(step_s):
        steps_s = np.diff(stretch.times_s) / np.diff(stretch.rows)
        usual_s = float(np.quantile(steps_s, 0.5, method="higher"))
        step_s = float(steps_s[np.abs(steps_s - usual_s) <= 0.51 * usual_s].mean())
    return step_s if step_s > 0 else None


def rate_of(step_s: float, rows: int) -> float:
    """A whole number of hertz, unless so many rows show that it is not."""
    whole = round(1 / step_s)
    drift_samples = abs(whole * step_s - 1) * rows
    return float(whole) if drift_samples < 0.25 else round(1 / step_s, 4)


class _Stretch:
    """The rows that have both a time and a value, and the pauses between them."""

    def __init__(self, times_s: Floats, values: Floats) -> None:
        self.rows = np.flatnonzero(np.isfinite(times_s) & np.isfinite(values))
        times_s, self.values = times_s[self.rows], values[self.rows]
        steps_s = np.diff(times_s)
        self.times_s = in_order(times_s)
        ticks_s = steps_s[steps_s > 0]
        tick_s = float(np.percentile(ticks_s, 90)) if ticks_s.size else 0.0
        pauses = np.flatnonzero(steps_s > max(_MIN_PAUSE_S, 3 * tick_s)) + 1
        self.runs: list[NDArray[np.intp]] = np.split(np.arange(self.rows.size), pauses)

    def fitted_step_s(self) -> float:
        """The least-squares slope of time against row, with a new start after each pause."""
        if not self.rows.size:
            return 0.0
        rows, times_s = self._centred(self.rows.astype(np.float64)), self._centred(self.times_s)
        return float(rows @ times_s / (rows @ rows)) if rows.any() else 0.0

    def is_even(self, step_s: float) -> bool:
        """Whether the rows are all the samples, in step, and only their stamps are rough."""
        return bool(np.ptp(self._centred(self.times_s - self.rows * step_s)) < _EVEN_STEPS * step_s)

    def _centred(self, series: Floats) -> Floats:
        return np.concatenate([series[run] - series[run].mean() for run in self.runs])


class Timeline:
    """Puts batch after batch of timed rows on one even grid."""

    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._next_s: float | None = None  # The time of the next sample to hand out.
        self._last: tuple[float, float] | None = None
        self.interpolated = False

    def place(self, times_s: Floats, values: Floats) -> Iterator[Floats]:
        known_s = times_s[np.isfinite(times_s)]
        if not known_s.size:
            return
        if self._next_s is None:
            self._next_s = float(known_s[0])
        if self._last:
            times_s, values = np.r_[self._last[0], times_s], np.r_[self._last[1], values]
        stretch = _Stretch(times_s, values)
        if stretch.rows.size:
            step_s = stretch.fitted_step_s() or 1 / self._fs
            even = abs(step_s * self._fs - 1) < _SAME_RATE and stretch.is_even(step_s)
            self.interpolated |= not even
            for run in stretch.runs:
                carried = bool(self._last and run[0] == 0)
                if not carried:
                    yield from self._wait_until(float(stretch.times_s[run[0]]))
                samples = (
                    self._as_rows(stretch, run)[carried:] if even else self._bridged(stretch, run)
                )
                yield samples
                end_s = float(stretch.times_s[run[-1]])
                self._next_s = (
                    end_s + 1 / self._fs if even else self._next_s + samples.size / self._fs
                )
            self._last = end_s, float(stretch.values[-1])
        if not np.isfinite(values[-1]):
            yield from self._wait_until(float(known_s[-1]) + 1 / self._fs)
            self._last = None

    def _wait_until(self, time_s: float) -> Iterator[Floats]:
        assert self._next_s is not None
        check_duration(time_s - self._next_s)
        lost = max(0, round((time_s - self._next_s) * self._fs))
        self._next_s += lost / self._fs
        yield from missing(lost)

    @staticmethod
    def _as_rows(stretch: _Stretch, run: NDArray[np.intp]) -> Floats:
        rows = stretch.rows[run] - stretch.rows[run[0]]
        samples = np.full(rows[-1] + 1, np.nan)
        samples[rows] = stretch.values[run]
        return samples

    def _bridged(self, stretch: _Stretch, run: NDArray[np.intp]) -> Floats:
        assert self._next_s is not None
        times_s = stretch.times_s[run] - self._next_s
        grid_s = np.arange(max(0, int(times_s[-1] * self._fs + 1.001))) / self._fs
        samples: Floats = np.interp(grid_s, times_s, stretch.values[run])
        holes = (np.diff(times_s) > _MAX_BRIDGE_S) | (np.diff(stretch.rows[run]) > 1)
        for hole in np.flatnonzero(holes):
            start, stop = times_s[hole : hole + 2] * self._fs
            samples[max(0, round(start) + 1) : max(0, round(stop))] = np.nan
        return samples
