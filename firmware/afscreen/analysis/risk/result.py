"""What the risk index answers. `afscreen.present.risk_wording` has the words."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

WINDOW_S = 300
STEP_S = 60

PAPER_PARAMETERS = (
    "pac_per_min",
    "mean_nn_ms",
    "sdnn_ms",
    "rmssd_ms",
    "total_power_ms2",
    "hf_power_ms2",
    "lf_power_ms2",
    "lf_hf_ratio",
    "lf_normalised",
    "approximate_entropy",
    "p_duration_ms",
    "p_inflection_ms",
    "p_shape",
    "p_energy_ratio",
    "p_magnitude_mv",
)
PARAMETERS = (*PAPER_PARAMETERS, "pac_prematurity_per_min", "pac_last_minute")

Parameters = Mapping[str, float | None]


class RiskReason(StrEnum):
    """Why a window has no index."""

    TOO_LITTLE_SIGNAL = "too_little_signal"
    TOO_MUCH_NOISE = "too_much_noise"
    PRESENT_AF = "present_af"
    TOO_FEW_NORMAL_BEATS = "too_few_normal_beats"


@dataclass(frozen=True)
class RiskWindow:
    """The answer for the five minutes from `start_s`.

    Attributes:
        parameters: Each name in `PARAMETERS`, with None for what could not be measured. A
            window that the first release stored has only `PAPER_PARAMETERS`.
        index: From 0 to 1, or None.
        reasons: At least one where there is no index, and otherwise none.
        drivers: The parameters that move this index most, largest first, each with how much
            higher the index is than it would be without that parameter.
        algorithm: The version of the measurements and the model's fingerprint.
    """

    start_s: float
    parameters: Parameters
    index: float | None
    reasons: tuple[RiskReason, ...]
    drivers: Mapping[str, float]
    algorithm: str
