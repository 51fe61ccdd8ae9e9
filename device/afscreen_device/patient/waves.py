"""The shape of one beat in lead I, as a sum of lopsided bells."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from afscreen_device.patient.rhythm import Beat, Origin

#: No beat reaches further from its R wave than this.
BEFORE_R_S = 0.35
AFTER_R_S = 0.8


@dataclass(frozen=True)
class _Wave:
    peak_s: float
    height_mv: float
    rise_s: float
    fall_s: float

    def at(self, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
        offset_s = time_s - self.peak_s
        width_s = np.where(offset_s < 0, self.rise_s, self.fall_s)
        return np.asarray(self.height_mv * np.exp(-0.5 * (offset_s / width_s) ** 2))


@dataclass(frozen=True)
class Physique:
    """What differs between two people's beats. The ranges are those of fingertip recordings."""

    p_mv: float
    r_mv: float
    s_mv: float
    t_mv: float
    p_to_r_s: float
    qtc_s: float

    @classmethod
    def draw(cls, rng: np.random.Generator) -> Self:
        return cls(
            p_mv=rng.uniform(0.06, 0.09),
            r_mv=rng.uniform(0.65, 0.95),
            s_mv=rng.uniform(0.08, 0.22),
            t_mv=rng.uniform(0.17, 0.27),
            p_to_r_s=rng.uniform(0.135, 0.16),
            qtc_s=rng.uniform(0.385, 0.415),
        )

    def beat_mv(
        self, beat: Beat, mean_rr_s: float, time_s: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """The beat's voltage at times counted from its R wave."""
        return np.asarray(sum(wave.at(time_s) for wave in self._waves(beat, mean_rr_s)))

    def _waves(self, beat: Beat, mean_rr_s: float) -> list[_Wave]:
        # QT follows the prevailing rate more than the last interval: by Fridericia's cube root
        # at slow rates, and by Bazett's square root at fast ones.
        rr_s = 0.75 * mean_rr_s + 0.25 * beat.rr_s
        stretch = min(rr_s ** (1 / 3), rr_s**0.5)
        t_peak_s = (self.qtc_s - 0.085) * stretch - 0.04
        if beat.origin is Origin.VENTRICULAR_FOCUS:
            return [
                _Wave(0, 1.15 * self.r_mv, 0.026, 0.02),
                _Wave(0.065, -0.3, 0.02, 0.035),
                _Wave(t_peak_s + 0.03, -1.4 * self.t_mv, 0.065 * stretch, 0.045 * stretch),
            ]
        waves = [
            _Wave(-0.026, -0.07 * self.r_mv, 0.007, 0.006),
            _Wave(0, self.r_mv, 0.0115, 0.0095),
            _Wave(0.027, -self.s_mv, 0.008, 0.012),
            _Wave(t_peak_s, self.t_mv, 0.055 * stretch, 0.036 * stretch),
        ]
        p_peak_s = -self.p_to_r_s * min(mean_rr_s / 0.8, 1.2) ** 0.3
        if beat.origin is Origin.SINUS_NODE:
            waves.append(_Wave(p_peak_s, self.p_mv, 0.023, 0.019))
        elif beat.origin is Origin.ATRIAL_FOCUS:
            waves.append(_Wave(0.85 * p_peak_s, -0.7 * self.p_mv, 0.016, 0.016))
        return waves
