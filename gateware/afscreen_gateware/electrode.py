"""Signals for the engine: a synthetic MAP electrode, and the scaling of any trace to counts.

The generator is a set of curves chosen to look like a recording. It is no model of a cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_gateware.errors import GatewareError
from afscreen_gateware.registers import SAMPLE_RATE_HZ

Floats = NDArray[np.float64]

MIN_FS_HZ = 100
MAX_FS_HZ = 100_000
#: A trace's range is laid between these counts, which leaves room for what lies outside it.
LOW_COUNT, HIGH_COUNT = 24, 232

_BASELINE_COUNT = 70
_PLATEAU_COUNTS = 100
_FINE_MS = 0.1
_BLANKING_MS = 20
_FIRST_BEAT_MS = 250


@dataclass(frozen=True)
class Phase:
    """A stretch of a recording. A pair is a value that moves evenly from start to end.

    Sizes of faults are shares of the plateau amplitude at a gain of 1.
    """

    seconds: float
    bpm: float | tuple[float, float] = 75
    triangle: float | tuple[float, float] = 0  #: 0 is a round plateau, 1 a short triangle.
    jitter: float | tuple[float, float] = 0.01  #: The cycle's standard deviation over its mean.
    gain: float | tuple[float, float] = 1
    noise: float = 0.01  #: RMS.
    drift: float = 0  #: Peak of a baseline that follows breathing and slower changes.
    spikes: float = 0  #: Height of a pacing spike before each upstroke, and of one after it.
    lead_off: bool = False  #: Only the noise and the drift remain.


def fibrillation(seconds: float, bpm: float = 380) -> Phase:
    return Phase(seconds, bpm=bpm, triangle=1, jitter=0.15, gain=0.7)


@dataclass(frozen=True)
class Beat:
    """The truth about one event, measured on its curve every 0.1 ms, without noise."""

    time_ms: float
    plateau: bool
    mapd25_ms: float
    mapd50_ms: float
    mapd75_ms: float
    mapd90_ms: float


@dataclass(frozen=True)
class Recording:
    counts: NDArray[np.uint8]  #: At 500 Hz.
    beats: list[Beat]


def _at(value: float | tuple[float, float], progress: float) -> float:
    return value[0] + (value[1] - value[0]) * progress if isinstance(value, tuple) else value


def _curve(time_ms: Floats, triangle: float, cycle_ms: float) -> Floats:
    """One event, with its steepest point at time 0 and a plateau of about 1."""
    # It shortens a little with the cycle, and always ends before the next.
    length_ms = min((310 - 110 * triangle) * (cycle_ms / 800) ** 0.2, 0.8 * cycle_ms)
    phase = np.clip(time_ms / length_ms, 0, 1)
    hill = 1 - 0.12 * np.clip(1 - phase / 0.28, 0, 1) ** 2
    rounded = hill * np.cos(np.pi / 2 * np.clip((phase - 0.28) / 0.72, 0, 1) ** 1.4) ** 2
    straight = 1.1 * (1 - phase) ** 1.3
    overshoot = 0.2 * np.exp(-np.maximum(time_ms, 0) / 5)
    upstroke = (1 + np.tanh(time_ms / 2)) / 2
    curve: Floats = upstroke * ((1 - triangle) * rounded + triangle * straight + overshoot)
    return curve


def _measure(time_ms: float, triangle: float, cycle_ms: float) -> Beat:
    times = np.arange(_BLANKING_MS, 450, _FINE_MS)
    curve = _curve(times, triangle, cycle_ms)
    top = int(curve.argmax())
    mapds = (
        times[top + np.argmax(curve[top:] < curve[top] * left)] for left in (0.75, 0.5, 0.25, 0.1)
    )
    return Beat(time_ms, top > 0, *map(float, mapds))


def generate(phases: Sequence[Phase], seed: int = 0) -> Recording:
    """The phases one after another. The same seed gives the same recording."""
    random = np.random.default_rng(seed)
    sample_ms = 1000 / SAMPLE_RATE_HZ
    edges_ms = 1000 * np.cumsum([0, *(phase.seconds for phase in phases)])
    times = np.arange(0, edges_ms[-1], sample_ms)
    breath, slow = (np.sin(2e-3 * np.pi * hz * times + random.uniform(0, 7)) for hz in (0.25, 0.03))
    signal = np.zeros(len(times))
    beats = []
    time_ms = float(_FIRST_BEAT_MS)
    for phase, start_ms, end_ms in zip(phases, edges_ms, edges_ms[1:], strict=False):
        part = slice(*np.searchsorted(times, [start_ms, end_ms]))
        if phase.lead_off:
            signal[part] = 0
        signal[part] += random.normal(0, phase.noise, len(times[part]))
        signal[part] += phase.drift * (0.4 * breath[part] + 0.6 * slow[part])
        while time_ms < end_ms:
            progress = (time_ms - start_ms) / (end_ms - start_ms)
            spread = np.clip(random.normal(0, _at(phase.jitter, progress)), -0.5, 0.5)
            cycle_ms = max(60_000 / _at(phase.bpm, progress) * (1 + float(spread)), 100)
            if not phase.lead_off:
                triangle = _at(phase.triangle, progress)
                near = slice(*np.searchsorted(times, [time_ms - 20, time_ms + 450]))
                curve = _curve(times[near] - time_ms, triangle, cycle_ms)
                signal[near] += _at(phase.gain, progress) * curve
                beats.append(_measure(time_ms, triangle, cycle_ms))
            for offset_ms, sign in ((-30, 1), (150, -1)):
                first = max(round((time_ms + offset_ms) / sample_ms), 0)
                signal[first : first + 2] += sign * phase.spikes
            time_ms += cycle_ms
    counts = np.clip(np.rint(_BASELINE_COUNT + _PLATEAU_COUNTS * signal), 0, 255)
    return Recording(counts.astype(np.uint8), beats)


def to_counts(trace: ArrayLike, fs: float) -> NDArray[np.uint8]:
    """Resample a trace in any unit to 500 Hz, and scale it into 8 bits.

    Spikes and brief artefacts do not set the scale, and are clipped. A missing sample (NaN)
    repeats the one before, so that a long gap reads as a lost lead.
    """
    from scipy.ndimage import median_filter
    from scipy.signal import resample_poly

    values = np.asarray(trace, dtype=np.float64)
    if not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise GatewareError(f"a MAP trace at {fs:g} Hz cannot be used: give 100 Hz to 100 kHz")
    known = np.isfinite(values)
    if values.ndim != 1 or not known.any():
        raise GatewareError("the MAP trace holds no samples: give one column of numbers")
    values = values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]
    values = values / (np.abs(values).max() or 1)
    values -= np.median(values)

    if fs > SAMPLE_RATE_HZ and len(values) > 1:
        # Filter at a simple ratio nearby, and let the interpolation below make the rate exact.
        ratio = Fraction(SAMPLE_RATE_HZ / fs).limit_denominator(1000)
        values = resample_poly(values, ratio.numerator, ratio.denominator, padtype="edge")
        fs *= float(ratio)
    count = max(round(len(values) * SAMPLE_RATE_HZ / fs), 1)
    values = np.interp(np.arange(count) * (fs / SAMPLE_RATE_HZ), np.arange(len(values)), values)

    low, high = _usual_range(median_filter(values, 5, mode="nearest"))
    scaled = LOW_COUNT + (values - low) * ((HIGH_COUNT - LOW_COUNT) / (high - low or np.inf))
    return np.asarray(np.clip(np.rint(scaled), 0, 255), np.uint8)


def _usual_range(values: Floats) -> tuple[float, float]:
    """The range of the 2 s pieces that hold a signal, but for those far from the rest."""
    pieces = np.array_split(values, max(len(values) // (2 * SAMPLE_RATE_HZ), 1))
    lows, highs = np.array([(piece.min(), piece.max()) for piece in pieces]).T
    spans = highs - lows
    if not spans.any():
        return lows[0], highs[0]
    alive = spans >= np.quantile(spans[spans > 0], 0.75, method="lower") / 8
    lows, highs, reach = lows[alive], highs[alive], 3 * np.median(spans[alive])
    low = lows[lows >= np.median(lows) - reach].min()
    return low, highs[highs <= np.median(highs) + reach].max()
