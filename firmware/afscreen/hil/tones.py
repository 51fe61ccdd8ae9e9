"""Finds a played sine among samples, some of which may be missing."""

import math
from dataclasses import dataclass

import numpy as np

from afscreen_gateware.common.arrays import Floats

#: How far the sampling clock may be from where it is thought to be.
_MAX_CLOCK_ERROR = 0.05
#: Fewer samples than this give no figure to trust.
_MIN_SAMPLES = 100


@dataclass(frozen=True)
class Tone:
    """NaN throughout if too few samples came.

    Attributes:
        fs: The sample rate at which the tone has the frequency that was played.
        share: How much of the signal's variance the tone explains, from 0 to 1.
    """

    peak_to_peak: float
    fs: float
    share: float


def find_tone(samples: Floats, frequency_hz: float, fs: float) -> Tone:
    """The least-squares sine near `frequency_hz`, for samples taken at about `fs`."""
    from scipy.optimize import minimize_scalar

    index = np.flatnonzero(np.isfinite(samples))
    if len(index) < _MIN_SAMPLES:
        return Tone(math.nan, math.nan, math.nan)
    values = samples[index]

    def fit(cycles_per_sample: float) -> tuple[float, float]:
        angle = math.tau * cycles_per_sample * index
        basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones(len(index))])
        weights = np.linalg.lstsq(basis, values)[0]
        return 2 * math.hypot(*weights[:2]), float(np.var(values - basis @ weights))

    # The fit has a minimum every 1/length, so the search starts from a grid finer than that.
    step = 0.25 / len(samples)
    reach = math.ceil(_MAX_CLOCK_ERROR * frequency_hz / fs / step)
    grid = frequency_hz / fs + step * np.arange(-reach, reach + 1)
    near = min(grid, key=lambda each: fit(each)[1])
    steps = minimize_scalar(lambda steps: fit(near + steps * step)[1], bounds=(-1, 1)).x
    best = float(near + steps * step)
    peak_to_peak, residue = fit(best)
    variance = float(np.var(values))
    return Tone(
        peak_to_peak, frequency_hz / best, 1 - residue / variance if peak_to_peak > 1e-9 else 0
    )
