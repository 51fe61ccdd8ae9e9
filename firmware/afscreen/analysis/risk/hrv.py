"""Heart-rate variability of the normal-to-normal intervals, in the bands of the 1996 standard."""

import numpy as np
from scipy import interpolate, signal

from afscreen.analysis.risk.ectopy import Intervals
from afscreen_gateware.common.arrays import Floats

LF_HZ = (0.04, 0.15)
HF_HZ = (0.15, 0.4)
# From two cycles in a segment of 150 s, as in NeuroKit2: anything slower is a trend.
TOTAL_HZ = (2 / 150, 0.4)
TACHOGRAM_FS = 4
# Means and deviations need this many intervals.
MIN_INTERVALS = 30
# A spectrum, and the entropy, need three of the five minutes.
MIN_SPECTRUM_S = 180
# Under this a paced or generated rhythm leaves only rounding, whose ratios mean nothing.
MIN_POWER_MS2 = 0.01
ENTROPY_TOLERANCE = 0.2


def variability(intervals: Intervals) -> dict[str, float]:
    """Those of the nine parameters that there are enough normal intervals for."""
    normal = intervals.normal
    nn_ms = 1000 * intervals.rr_s[normal]
    if len(nn_ms) < MIN_INTERVALS:
        return {}
    found = {"mean_nn_ms": nn_ms.mean(), "sdnn_ms": nn_ms.std(ddof=1)}
    steps_ms = 1000 * np.diff(intervals.rr_s)[normal[1:] & normal[:-1]]
    if len(steps_ms) >= MIN_INTERVALS:
        found["rmssd_ms"] = np.sqrt(np.mean(steps_ms**2))
    if intervals.normal_s >= MIN_SPECTRUM_S:
        found |= _powers(intervals)
        found["approximate_entropy"] = approximate_entropy(nn_ms)
    return {name: float(value) for name, value in found.items()}


def approximate_entropy(values: Floats) -> float:
    """Pincus's ApEn, with patterns of two and a tolerance of a fifth of the deviation."""
    near = np.abs(values[:, None] - values) <= ENTROPY_TOLERANCE * values.std(ddof=1)
    twos = near[:-1, :-1] & near[1:, 1:]
    threes = twos[:-1, :-1] & near[2:, 2:]
    return abs(float(np.log(twos.mean(axis=1)).mean() - np.log(threes.mean(axis=1)).mean()))


def _powers(intervals: Intervals) -> dict[str, float]:
    """Welch's spectrum of a cubic spline through the intervals."""
    times_s, nn_ms = intervals.times_s[intervals.normal], 1000 * intervals.rr_s[intervals.normal]
    # Straight lines cross the intervals that were left out, where a spline would swing wide.
    gaps = np.flatnonzero(np.diff(times_s) > 1.5 * nn_ms[1:] / 1000)
    fillers = [np.linspace(times_s[gap], times_s[gap + 1], 5)[1:-1] for gap in gaps]
    knots_s = np.sort(np.concatenate([times_s, *fillers]))
    spline = interpolate.CubicSpline(knots_s, np.interp(knots_s, times_s, nn_ms))
    tachogram = spline(np.arange(times_s[0], times_s[-1], 1 / TACHOGRAM_FS))
    # Three segments that overlap by half cover the whole of it.
    hz, density = signal.welch(tachogram, TACHOGRAM_FS, nperseg=len(tachogram) // 4 * 2, nfft=2048)
    total, lf, hf = (
        float(density[(hz >= low) & (hz < high)].sum() * hz[1])
        for low, high in (TOTAL_HZ, LF_HZ, HF_HZ)
    )
    powers = {"total_power_ms2": total, "hf_power_ms2": hf, "lf_power_ms2": lf}
    if hf > MIN_POWER_MS2:
        powers |= {"lf_hf_ratio": lf / hf, "lf_normalised": lf / total}
    return powers
