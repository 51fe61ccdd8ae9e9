"""What is assumed of each parameter before any fitting."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Prior:
    """
    Attributes:
        weight: How large an effect to expect, against the early atrial beats' 1.
        direction: 1 if more can only raise the index, -1 if it can only lower it, else 0.
        log_offset: For a skewed parameter, added before taking the logarithm.
    """

    weight: float
    direction: int = 0
    log_offset: float | None = None


# Early atrial beats trigger most episodes, the more so the earlier they come, and they gather in
# the minutes before one. They come in bursts, so the offset is large: with a small one, the mean
# index of half an hour would count a burst for less than the same beats spread thinly.
_TRIGGER = Prior(1.0, 1, 2.0)
_PREMATURITY = Prior(0.4, 1, 0.6)
_TREND = Prior(0.4, 1, 2.0)
# Slow conduction in the atria lengthens and notches the P wave; sinus rhythm loses its
# low-frequency swing and its complexity in those prone to AF. Each effect is modest.
_KNOWN = 0.3
# Studies disagree on these, since AF can start from high vagal tone or from low.
_DISPUTED = 0.15
# These change with the lead, so what holds on a chest lead may not hold at the fingertips.
_LEAD_BOUND = 0.05

PRIORS = {
    "pac_per_min": _TRIGGER,
    "mean_nn_ms": Prior(_DISPUTED),
    "sdnn_ms": Prior(_DISPUTED, 0, 1.0),
    "rmssd_ms": Prior(_DISPUTED, 0, 1.0),
    "total_power_ms2": Prior(_DISPUTED, 0, 1.0),
    "hf_power_ms2": Prior(_DISPUTED, 0, 1.0),
    "lf_power_ms2": Prior(_DISPUTED, 0, 1.0),
    "lf_hf_ratio": Prior(_KNOWN, -1, 0.01),
    "lf_normalised": Prior(_DISPUTED, -1),
    "approximate_entropy": Prior(_DISPUTED, -1),
    "p_duration_ms": Prior(_KNOWN, 1),
    "p_inflection_ms": Prior(_DISPUTED, 1),
    "p_shape": Prior(_DISPUTED, 1, 0.05),
    "p_energy_ratio": Prior(_LEAD_BOUND),
    "p_magnitude_mv": Prior(_LEAD_BOUND, 0, 0.01),
    "pac_prematurity_per_min": _PREMATURITY,
    "pac_last_minute": _TREND,
}
ATRIAL_INPUTS = ("pac_per_min", "pac_prematurity_per_min", "pac_last_minute")
