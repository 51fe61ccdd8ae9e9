"""What a screen answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

#: A screen reads this many seconds.
SCREEN_S = 30
#: A verdict needs this much usable signal, unless the caller asks for less.
MIN_SIGNAL_S = 20
#: The least that a caller may ask for: a ten-second ECG with a little of it spoiled.
SHORTEST_S = 8
#: Extra beats of one kind are named from this many on.
MANY_EXTRA_BEATS = 3


class Verdict(StrEnum):
    AF = "af"
    SINUS = "sinus"
    OTHER = "other"
    INCONCLUSIVE = "inconclusive"
    UNREADABLE = "unreadable"


#: The verdicts that say neither "AF" nor "no AF".
WITHHELD = (Verdict.INCONCLUSIVE, Verdict.UNREADABLE)


class Reason(StrEnum):
    """Why a verdict was given. `afscreen.present.wording` has each one in plain words."""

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
    MAYBE_FAST_AND_WIDE = "maybe_fast_and_wide"
    ANALYSIS_FAILED = "analysis_failed"


class Finding(StrEnum):
    """Something that a screen names beside its verdict."""

    FLUTTER = "flutter"
    ATRIAL_EXTRA_BEATS = "atrial_extra_beats"
    VENTRICULAR_EXTRA_BEATS = "ventricular_extra_beats"
    WIDE_QRS = "wide_qrs"
    PAUSE = "pause"
    VERY_SLOW = "very_slow"
    VERY_FAST = "very_fast"
    FAST_AND_WIDE = "fast_and_wide"


#: Any one of these makes a result urgent.
URGENT_FINDINGS = frozenset(
    {Finding.FAST_AND_WIDE, Finding.PAUSE, Finding.VERY_SLOW, Finding.VERY_FAST}
)


class BeatKind(StrEnum):
    """Where a beat came from. `normal` is any beat that is not an extra one, paced or in AF too."""

    NORMAL = "normal"
    ATRIAL = "atrial"
    VENTRICULAR = "ventricular"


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
        findings: What else was seen, the weightiest first.
        urgent: Whether to get a clinician now, whatever the verdict.
        qrs_ms: The typical beat's QRS duration; None when it can't be measured.
        beat_kinds: For each beat, whether it is an extra beat; empty when beats were not typed.
    """

    verdict: Verdict
    reasons: tuple[Reason, ...]
    probabilities: Mapping[str, float]
    heart_rate_bpm: float | None
    beats_s: tuple[float, ...]
    irregular_beats: tuple[bool, ...]
    irregular_fraction: float
    algorithm: str
    findings: tuple[Finding, ...] = ()
    urgent: bool = False
    qrs_ms: float | None = None
    beat_kinds: tuple[BeatKind, ...] = ()
