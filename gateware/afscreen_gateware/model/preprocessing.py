"""Step 1: smoothing, and each window's amplitude, noise and heart rate."""

from math import isqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from afscreen_gateware import parameters as p
from afscreen_gateware.model.operations import Series, Trace, fit_line, median


class Signals:
    """The raw samples, and the three signals filtered from them."""

    def __init__(self, start: int) -> None:
        self.raw = Trace(start)
        self.clean = Trace(start)  #: Without spikes, in counts.
        self.smooth = Trace(start)  #: In levels.
        self.gradient = Trace(start)  #: The rise over `GRADIENT_SPAN`, in levels; 0 if it falls.
        self._past: NDArray[np.int64] = np.zeros(p.DESPIKE_TAPS + p.SMOOTH_TAPS, np.int64)

    def extend(self, counts: NDArray[np.int64]) -> None:
        raw = np.concatenate([self._past, counts])
        self._past = raw[len(counts) :]
        clean = np.sort(sliding_window_view(raw, p.DESPIKE_TAPS))[:, p.DESPIKE_TAPS // 2]
        smooth = sliding_window_view(clean, p.SMOOTH_TAPS).sum(axis=1)
        gradient = 8 * np.maximum(clean[p.GRADIENT_SPAN :] - clean[: -p.GRADIENT_SPAN], 0)
        traces = self.raw, self.clean, self.smooth, self.gradient
        for trace, values in zip(traces, (raw, clean, smooth, gradient), strict=True):
            trace.extend(values[-len(counts) :].tolist())


def rms_noise(raw: Trace, start: int, lines: int) -> int:
    """The root of the median error of lines laid end to end, as a level."""
    starts = range(start, start + lines * p.NOISE_LINE, p.NOISE_LINE)
    errors = [fit_line(raw.span(first, p.NOISE_LINE)).error for first in starts]
    return max(isqrt(median(errors)), p.MIN_NOISE)


def period_ms(points: list[int]) -> int:
    """The lag of the autocovariance's first clear maximum, or 0 if it has none."""
    centred = np.array(points) - sum(points) // len(points)
    covariance = np.correlate(centred, centred, "full")[len(points) - 1 :].tolist()
    trough, needed, period = covariance[0], covariance[0] // 4, 0
    for lag in range(1, p.MAX_LAG):
        before, here, after = covariance[lag - 1 : lag + 2]
        trough = min(trough, here)
        if before < here >= after and here - trough > needed:
            # Multiples of the period are maxima too, so a later one must be far higher.
            needed = (here - trough) * 3 // 2
            # The vertex of the parabola through the three points.
            bend = (2 * here - before - after) // p.WINDOW_STRIDE + 1
            period = lag * p.WINDOW_STRIDE * p.SAMPLE_MS + (after - before) // bend
    return period


class Window:
    """What the last 3.2 s say about the signal."""

    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self.amplitude = 0
        self.noise = p.MIN_NOISE
        self.usable = False
        self.periods = Series(p.PERIODS)

    def measure(self, start: int, min_snr: int) -> None:
        points = self._signals.smooth.span(
            start + p.WINDOW_STRIDE - 1, p.WINDOW_POINTS, p.WINDOW_STRIDE
        )
        ranked = sorted(points)
        self.amplitude = ranked[p.PLATEAU_RANK] - ranked[p.BASELINE_RANK]
        self.noise = rms_noise(self._signals.raw, start, p.WINDOW // p.NOISE_LINE)
        self.usable = self.amplitude >= max(p.MIN_AMPLITUDE, min_snr * self.noise)
        if not self.usable:
            self.periods.clear()
        elif period := period_ms(points):
            self.periods.add(period)

    @property
    def heart_rate_bpm(self) -> int:
        period = self.periods.median
        return (p.MINUTE_MS + period // 2) // period if period else 0
