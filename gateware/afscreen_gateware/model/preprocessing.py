"""Step 1: smoothing, and each window's amplitude, noise and heart rate."""

from math import isqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from afscreen_gateware import parameters as p
from afscreen_gateware.model.operations import Series, Trace, clamp, line_errors, median


class Signals:
    """The raw samples, and the three signals filtered from them.

    `inverted` and `hum_delay` set the lead's correction for the samples to come.
    """

    def __init__(self, start: int) -> None:
        self.raw = Trace(start)
        self.clean = Trace(start)  #: Upright, and without hum or spikes, in counts.
        self.smooth = Trace(start)  #: In levels.
        self.gradient = Trace(start)  #: The rise over `GRADIENT_SPAN`, in levels; 0 if it falls.
        self.inverted = False
        self.hum_delay = 0
        self._past_raw: NDArray[np.int64] = np.zeros(p.HUM_DELAY_50_HZ, np.int64)
        self._past: NDArray[np.int64] = np.zeros(p.DESPIKE_TAPS + p.SMOOTH_TAPS, np.int64)

    def extend(self, counts: NDArray[np.int64]) -> None:
        count = len(counts)
        raw = np.concatenate([self._past_raw, counts])
        mean = (counts + raw[p.HUM_DELAY_50_HZ - self.hum_delay :][:count]) // 2
        corrected = np.concatenate([self._past, 255 - mean if self.inverted else mean])
        self._past_raw, self._past = raw[count:], corrected[count:]
        clean = np.sort(sliding_window_view(corrected, p.DESPIKE_TAPS))[:, p.DESPIKE_TAPS // 2]
        smooth = np.convolve(clean, np.ones(p.SMOOTH_TAPS, np.int64), "valid")
        gradient = 8 * np.maximum(clean[p.GRADIENT_SPAN :] - clean[: -p.GRADIENT_SPAN], 0)
        traces = self.raw, self.clean, self.smooth, self.gradient
        for trace, values in zip(traces, (raw, clean, smooth, gradient), strict=True):
            trace.extend(values[-count:].tolist())


def rms_noise(clean: Trace, start: int, lines: int) -> int:
    """The root of the median error of lines laid end to end, as a level."""
    counts = np.reshape(clean.span(start, lines * p.NOISE_LINE), (lines, p.NOISE_LINE))
    return max(isqrt(median(line_errors(counts))), p.MIN_NOISE)


def find_period(points: list[int]) -> tuple[int, bool]:
    """The lag in ms of the autocovariance's first clear maximum, or 0 if it has none.

    Also whether that maximum is so high that the signal plainly repeats.
    """
    centred = np.array(points) - sum(points) // len(points)
    covariance = np.correlate(centred, centred, "full")[len(points) - 1 :].tolist()
    trough, needed, period = covariance[0], covariance[0] // 4, 0
    repeats = False
    for lag in range(1, p.MAX_LAG):
        before, here, after = covariance[lag - 1 : lag + 2]
        trough = min(trough, here)
        if before < here >= after and here - trough > needed:
            # Multiples of the period are maxima too, so a later one must be far higher.
            needed = (here - trough) * 3 // 2
            # The vertex of the parabola through the three points.
            bend = (2 * here - before - after) // p.WINDOW_STRIDE + 1
            period = lag * p.WINDOW_STRIDE * p.SAMPLE_MS + (after - before) // bend
            repeats = 2 * here > covariance[0]
    return period, repeats


class Window:
    """What the last 3.2 s say about the signal."""

    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self.amplitude = 0
        self.middle = 0  #: The median's height above the baseline.
        self.noise = p.MIN_NOISE
        self.needed = p.MIN_AMPLITUDE  #: The least amplitude that could be used in this noise.
        self.usable = False
        self.rises = self.falls = 0  #: The sums of the squares of the steps up, and down.
        self.beating = False  #: Whether the last one that was large enough looked like beats.
        self.votes = 0  #: Recent windows that looked like beats, less those that did not.
        self.periods = Series(p.PERIODS)

    def measure(self, start: int, min_snr: int) -> None:
        points = self._signals.smooth.span(
            start + p.WINDOW_STRIDE - 1, p.WINDOW_POINTS, p.WINDOW_STRIDE
        )
        ranked = sorted(points)
        self.amplitude = ranked[p.PLATEAU_RANK] - ranked[p.BASELINE_RANK]
        self.middle = median(points) - ranked[p.BASELINE_RANK]
        steps = np.diff(points)
        self.rises, self.falls = (int(np.sum(steps[way] ** 2)) for way in (steps > 0, steps < 0))
        self.noise = rms_noise(self._signals.clean, start, p.WINDOW // p.NOISE_LINE)
        self.needed = max(p.MIN_AMPLITUDE, min_snr * self.noise)
        self.usable = False
        if self.amplitude >= self.needed:
            period_ms, repeats = find_period(points)
            # Beats repeat, or rest at a baseline, or rise faster than they fall. Noise does not.
            rests = self.middle * p.REST_SHARE < self.amplitude
            self.beating = repeats or rests or 4 * self.rises > 5 * self.falls
            vote = 1 if self.beating else -2
            self.votes = clamp(self.votes + vote, -p.MAX_VOTES, p.MAX_VOTES)
            self.usable = self.votes >= 0
            if period_ms:
                self.periods.add(period_ms)
        if not self.usable:
            self.periods.clear()

    @property
    def heart_rate_bpm(self) -> int:
        period = self.periods.median
        return (p.MINUTE_MS + period // 2) // period if period else 0
