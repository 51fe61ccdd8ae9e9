"""A synthetic MAP electrode, with the faults that real ones have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_gateware import scaling
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.registers import SAMPLE_RATE_HZ
from afscreen_gateware.scaling import HIGH_COUNT, LOW_COUNT, MAX_FS_HZ, MIN_FS_HZ
from afscreen_gateware.shapes import FIRST_MS, LAST_MS, Curve, Shape

__all__ = [
    "HIGH_COUNT",
    "LOW_COUNT",
    "MAX_FS_HZ",
    "MIN_FS_HZ",
    "SAMPLE_RATE_HZ",
    "Beat",
    "Phase",
    "Recording",
    "Shape",
    "fibrillation",
    "generate",
    "to_counts",
    "trace",
]

_SAMPLE_MS = 1000 / SAMPLE_RATE_HZ
_BASELINE_COUNT = 70
_PLATEAU_COUNTS = 100
_FIRST_BEAT_MS = 250
_STIMULUS_MS = -30
_TAIL_MS = 40
_FINE_MS = 0.1
_BLANKING_MS = 20
_FAR_FIELD_MS = 15  # From the middle of the ventricles' complex to each of its two peaks.

#: A value, or a pair between which it moves evenly.
Ramp = float | tuple[float, float]


@dataclass(frozen=True)
class Phase:
    """A stretch of a recording. A pair is a value that moves evenly from start to end.

    Sizes of faults are shares of the plateau amplitude at a gain of 1.
    """

    seconds: float
    bpm: Ramp = 75
    triangle: Ramp = 0  #: 0 is a round plateau, 1 a short triangle.
    jitter: Ramp = 0.01  #: The cycle's standard deviation over its mean.
    gain: Ramp = 1
    noise: float = 0.01  #: RMS.
    drift: float = 0  #: Peak of a baseline that follows breathing and slower changes.
    spikes: float = 0  #: Height of a pacing spike before each upstroke, and of one after it.
    lead_off: bool = False  #: Only the noise and the drift remain.
    shape: Curve = field(default_factory=Shape)
    cycles_ms: Sequence[float] = ()  #: If given, these replace `bpm` and `jitter`, in a loop.
    variation: float = 0  #: Each beat's height is changed by up to this share.
    tail: float = 0  #: Polarisation after the first pacing spike. It decays by e in 40 ms.
    far_field: float = 0  #: Peak of the ventricles' complex,
    far_field_ms: Ramp = 160  #: and its delay.
    hum: float = 0  #: Peak.
    mains_hz: float = 50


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


def _measure(shape: Curve, time_ms: float, triangle: float, cycle_ms: float) -> Beat:
    """Durations are taken from the dome or, with none, from the end of blanking."""
    times = np.arange(_BLANKING_MS, LAST_MS, _FINE_MS)
    curve = shape.curve(times, triangle, cycle_ms)
    first_rise = int(np.argmax(np.diff(curve) > 0))
    top = first_rise + int(curve[first_rise:].argmax())
    mapds = (
        times[top + np.argmax(curve[top:] < curve[top] * left)] for left in (0.75, 0.5, 0.25, 0.1)
    )
    return Beat(time_ms, top > 0, *map(float, mapds))


@dataclass(frozen=True)
class Recording:
    counts: NDArray[np.uint8]  #: At 500 Hz.
    beats: list[Beat]


def generate(phases: Sequence[Phase], seed: int = 0) -> Recording:
    """The phases one after another, as the ADC gives them. A seed fixes the recording."""
    signal, beats = _render(phases, seed)
    counts = np.clip(np.rint(_BASELINE_COUNT + _PLATEAU_COUNTS * signal), 0, 255)
    return Recording(counts.astype(np.uint8), [_measure(*beat) for beat in beats])


def trace(phases: Sequence[Phase], seed: int = 0) -> Floats:
    """The same signal before the ADC, in plateau amplitudes."""
    return _render(phases, seed)[0]


def to_counts(trace: ArrayLike, fs: float) -> scaling.Counts:
    """Any trace that is in memory, as the engine's 8 bits at 500 Hz."""
    values = np.asarray(trace, dtype=np.float64)
    if values.ndim != 1:
        raise GatewareError(scaling.NO_SAMPLES)
    return np.concatenate(list(scaling.scaled([values], fs, scaling.find_scale([values], fs))))


def _at(value: Ramp, progress: float) -> float:
    return value[0] + (value[1] - value[0]) * progress if isinstance(value, tuple) else value


def _render(
    phases: Sequence[Phase], seed: int
) -> tuple[Floats, list[tuple[Curve, float, float, float]]]:
    """The signal, and what `_measure` needs to know of each beat."""
    random = np.random.default_rng(seed)
    edges_ms = 1000 * np.cumsum([0, *(phase.seconds for phase in phases)])
    times = np.arange(0, edges_ms[-1], _SAMPLE_MS)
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
        if phase.hum:
            signal[part] += phase.hum * np.sin(2e-3 * np.pi * phase.mains_hz * times[part])
        given: Iterator[float] = cycle(phase.cycles_ms)
        before_ms = 0.0
        while time_ms < end_ms:
            progress = (time_ms - start_ms) / (end_ms - start_ms)
            spread = np.clip(random.normal(0, _at(phase.jitter, progress)), -0.5, 0.5)
            cycle_ms = max(60_000 / _at(phase.bpm, progress) * (1 + float(spread)), 100)
            cycle_ms = next(given, cycle_ms)
            near = slice(*np.searchsorted(times, [time_ms + FIRST_MS, time_ms + LAST_MS]))
            since_ms = times[near] - time_ms
            if not phase.lead_off:
                # In a real rhythm a beat's length follows the cycle before it.
                sets_length_ms = before_ms if phase.cycles_ms and before_ms else cycle_ms
                form = _at(phase.triangle, progress), sets_length_ms
                height = _at(phase.gain, progress)
                if phase.variation:
                    height *= 1 + random.uniform(-phase.variation, phase.variation)
                signal[near] += height * phase.shape.curve(since_ms, *form)
                beats.append((phase.shape, time_ms, *form))
            signal[near] += _artefacts(phase, since_ms, progress)
            for offset_ms, sign in ((_STIMULUS_MS, 1), (150, -1)):
                first = max(round((time_ms + offset_ms) / _SAMPLE_MS), 0)
                signal[first : first + 2] += sign * phase.spikes
            time_ms, before_ms = time_ms + cycle_ms, cycle_ms
    return signal, beats


def _artefacts(phase: Phase, since_ms: Floats, progress: float) -> Floats:
    """The polarisation and the far field that come with one beat."""
    added = np.zeros(len(since_ms))
    if phase.tail:
        after_ms = since_ms - _STIMULUS_MS
        added += phase.tail * (after_ms >= 0) * np.exp(-np.abs(after_ms) / _TAIL_MS)
    if phase.far_field:
        away = (since_ms - _at(phase.far_field_ms, progress)) / _FAR_FIELD_MS
        added -= phase.far_field * away * np.exp((1 - away**2) / 2)
    return added
