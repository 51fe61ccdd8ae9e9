"""A lead I fingertip ECG: beats, fibrillation waves and the noise of two hands."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_device.patient.rhythm import BREATHING_HZ, TYPICAL_RATE_BPM, Beat, Rhythm, beats
from afscreen_device.patient.waves import AFTER_R_S, BEFORE_R_S, Physique

MIN_RATE_BPM = 30
MAX_RATE_BPM = 220
#: The lowest rate that still shows the QRS complex.
MIN_FS_HZ = 100
_MAINS_HZ = 50
_HUM_MV = 0.004
_TONES_PER_BAND = 48


@dataclass(frozen=True)
class _Band:
    low_hz: float
    high_hz: float
    rms_mv: float


_WANDER = _Band(0.08, 0.7, 0.025)
_TREMOR = _Band(0.7, 8, 0.005)
_MUSCLE = _Band(8, 45, 0.007)
_F_WAVES = _Band(5, 7.5, 0.022)
#: Fingers that slide on the electrodes, and a tight grip.
_FIDGETING = (_Band(0.3, 2, 0.35), _Band(2, 12, 0.3), _Band(12, 45, 0.14))


@dataclass(frozen=True, eq=False)
class SyntheticEcg:
    ecg_mv: NDArray[np.float64]
    #: The true time of each R wave.
    beats_s: NDArray[np.float64]


class EcgSynthesiser:
    """An endless ECG in constant memory. The signal does not depend on how it is cut up."""

    def __init__(
        self, rhythm: Rhythm, fs: float, heart_rate_bpm: float | None = None, seed: int = 0
    ) -> None:
        rhythm = Rhythm(rhythm)
        rate_bpm = TYPICAL_RATE_BPM[rhythm] if heart_rate_bpm is None else heart_rate_bpm
        if not MIN_RATE_BPM <= rate_bpm <= MAX_RATE_BPM:
            raise ValueError(f"heart_rate_bpm must be {MIN_RATE_BPM} to {MAX_RATE_BPM}")
        if not MIN_FS_HZ <= fs < math.inf:
            raise ValueError(f"fs must be at least {MIN_FS_HZ} Hz")
        rng = np.random.default_rng(seed)
        self._fs = fs
        self._mean_rr_s = 60 / rate_bpm
        self._physique = Physique.draw(rng)
        self._position = 0

        # Each band of noise is a sum of tones, which makes it a function of time alone.
        bands = [_WANDER, _TREMOR, _MUSCLE]
        bands += {Rhythm.AF: (_F_WAVES,), Rhythm.NOISY: _FIDGETING}.get(rhythm, ())
        self._tone_hz = np.concatenate(
            [rng.uniform(band.low_hz, band.high_hz, _TONES_PER_BAND) for band in bands]
        )
        rms_mv = np.repeat([band.rms_mv for band in bands], _TONES_PER_BAND)
        self._tone_mv = rms_mv * math.sqrt(2 / _TONES_PER_BAND)
        self._tone_phase = rng.uniform(0, math.tau, len(self._tone_hz))

        self._beats = beats(rhythm, rate_bpm, rng)
        self._near: list[Beat] = [next(self._beats)]

    def read(self, count: int) -> SyntheticEcg:
        """The next `count` samples, and the beats among them, timed from the very first sample."""
        start_s, end_s = self._position / self._fs, (self._position + count) / self._fs
        time_s = (self._position + np.arange(count, dtype=np.float64)) / self._fs
        self._position += count
        while self._near[-1].time_s < end_s + BEFORE_R_S:
            self._near.append(next(self._beats))
        self._near = [beat for beat in self._near if beat.time_s + AFTER_R_S >= start_s]

        ecg_mv = np.zeros(count)
        for beat in self._near:
            span = slice(*time_s.searchsorted([beat.time_s - BEFORE_R_S, beat.time_s + AFTER_R_S]))
            if span.start < span.stop:
                from_r_s = time_s[span] - beat.time_s
                ecg_mv[span] += self._physique.beat_mv(beat, self._mean_rr_s, from_r_s)
        # Breathing turns the heart's axis, and so scales the whole beat.
        ecg_mv *= 1 + 0.05 * np.sin(math.tau * BREATHING_HZ * time_s)
        ecg_mv += _HUM_MV * np.sin(math.tau * _MAINS_HZ * time_s)
        angles = math.tau * np.outer(time_s, self._tone_hz) + self._tone_phase
        ecg_mv += (np.sin(angles) * self._tone_mv).sum(axis=1)
        beats_s = [beat.time_s for beat in self._near if start_s <= beat.time_s < end_s]
        return SyntheticEcg(ecg_mv, np.array(beats_s))


def synthetic_ecg(
    rhythm: Rhythm,
    duration_s: float,
    fs: float = SAMPLE_RATE_HZ,
    *,
    heart_rate_bpm: float | None = None,
    seed: int = 0,
) -> SyntheticEcg:
    """A recording of the person that `seed` picks, by default at a rate typical of the rhythm."""
    if not 0 <= duration_s < math.inf:
        raise ValueError("duration_s must be finite and not negative")
    synthesiser = EcgSynthesiser(rhythm, fs, heart_rate_bpm, seed)
    total = round(duration_s * fs)
    step = 1024  # Keeps the table of tones small.
    parts = [synthesiser.read(min(step, total - start)) for start in range(0, total + 1, step)]
    return SyntheticEcg(
        np.concatenate([part.ecg_mv for part in parts]),
        np.concatenate([part.beats_s for part in parts]),
    )
