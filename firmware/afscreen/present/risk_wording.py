"""The risk index's parameters and reasons in plain words."""

from dataclasses import dataclass

from afscreen.analysis.risk.result import RiskReason
from afscreen.present.wording import ReasonWords

RESEARCH_FIGURE = "A research figure from 0 to 1, not a probability and not a diagnosis."


@dataclass(frozen=True)
class ParameterWords:
    label: str
    unit: str
    decimals: int

    def amount(self, value: float | None) -> str:
        if value is None:
            return "not measured"
        return f"{value:,.{self.decimals}f} {self.unit}".rstrip()


PARAMETERS = {
    "pac_per_min": ParameterWords("Early atrial beats", "/min", 1),
    "mean_nn_ms": ParameterWords("Mean NN", "ms", 0),
    "sdnn_ms": ParameterWords("SDNN", "ms", 0),
    "rmssd_ms": ParameterWords("RMSSD", "ms", 0),
    "total_power_ms2": ParameterWords("Total power", "ms²", 0),
    "hf_power_ms2": ParameterWords("HF power", "ms²", 0),
    "lf_power_ms2": ParameterWords("LF power", "ms²", 0),
    "lf_hf_ratio": ParameterWords("LF/HF", "", 2),
    "lf_normalised": ParameterWords("LF share", "", 2),
    "approximate_entropy": ParameterWords("Entropy", "", 2),
    "p_duration_ms": ParameterWords("P duration", "ms", 0),
    "p_inflection_ms": ParameterWords("P inflection", "ms", 0),
    "p_shape": ParameterWords("P shape", "", 2),
    "p_energy_ratio": ParameterWords("P energy ratio", "", 2),
    "p_magnitude_mv": ParameterWords("P magnitude", "mV", 2),
    "pac_prematurity_per_min": ParameterWords("Atrial prematurity", "/min", 2),
    "pac_last_minute": ParameterWords("Recent atrial beats", "/min", 1),
}

REASONS = {
    RiskReason.TOO_LITTLE_SIGNAL: ReasonWords(
        "Too little signal", "Record for five minutes without losing contact."
    ),
    RiskReason.TOO_MUCH_NOISE: ReasonWords(
        "Too much noise", "Rest the arms, keep still and check the electrodes."
    ),
    RiskReason.PRESENT_AF: ReasonWords(
        "Possible AF in these five minutes", "Get a 12-lead ECG and tell a clinician."
    ),
    RiskReason.TOO_FEW_NORMAL_BEATS: ReasonWords(
        "Too few normal beats", "Have a clinician look at the ECG."
    ),
}
