"""What a screen answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    AF = "af"
    SINUS = "sinus"
    OTHER = "other"
    INCONCLUSIVE = "inconclusive"
    UNREADABLE = "unreadable"


class Reason(StrEnum):
    """Why a verdict was given. `afscreen.wording` has each one in plain words."""

    IRREGULAR = "irregular"
    NO_P_WAVES = "no_p_waves"
    REGULAR = "regular"
    SLOW = "slow"
    FAST = "fast"
    EXTRA_BEATS = "extra_beats"
    ATYPICAL = "atypical"
    TOO_SHORT = "too_short"
    TOO_CLOSE = "too_close"
    NO_CONTACT = "no_contact"
    NO_BEATS = "no_beats"
    NOISE = "noise"
    CLIPPING = "clipping"
    LOST_SAMPLES = "lost_samples"


@dataclass(frozen=True)
class ScreenResult:
    """The answer for one recording.

    Attributes:
        reasons: At least one, the weightiest first.
        probabilities: With the default method, `af`, `sinus`, `other` and `unreadable`, summing
            to 1. The classic method has none.
        heart_rate_bpm: None when the signal gives no rate to trust.
        beats_s: R-wave times from the first sample.
        irregular_beats: For each beat, whether the interval that it ends is irregular.
        irregular_fraction: The share of intervals that are irregular.
        algorithm: The method and its version, such as `default-1`.
    """

    verdict: Verdict
    reasons: tuple[Reason, ...]
    probabilities: Mapping[str, float]
    heart_rate_bpm: float | None
    beats_s: tuple[float, ...]
    irregular_beats: tuple[bool, ...]
    irregular_fraction: float
    algorithm: str
