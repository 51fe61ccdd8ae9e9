"""From probabilities and the rhythm to a verdict and its reasons."""

from collections.abc import Mapping

import numpy as np

from afscreen.analysis.model import Limits
from afscreen.analysis.observation import Observation
from afscreen.analysis.result import MANY_EXTRA_BEATS, MIN_SIGNAL_S, Reason, Verdict
from afscreen.analysis.rhythm import Rhythm, premature
from afscreen.analysis.shape import SAME_SHAPE

SLOW_BPM = 50
FAST_BPM = 100
# Under this, the stretches before the QRS complexes have little in common.
MIN_P_LIKENESS = 0.6
# Successive intervals of a regular rhythm differ by less than this share, as a rule.
MAX_REGULAR_STEP = 0.03
# A strip with more of its beats marked than this can't be called regular, harmless as it may be.
MAX_IRREGULAR_SHARE = 0.3
# A pause this long is rare in a heart and common where noise hides the beats, so it is believed
# only in a recording that is plainly clean.
LONG_PAUSE_S = 3.5
PAUSE_NOISE_ABOVE = 0.15

Call = tuple[Verdict, tuple[Reason, ...]]


def decide(seen: Observation, p: Mapping[str, float], limits: Limits) -> Call:
    """The default method's call on a recording that passed the quality gate."""
    if too_noisy(seen, p, limits):
        return Verdict.UNREADABLE, (Reason.NOISE,)
    if seen.trace.usable_s < MIN_SIGNAL_S:
        return Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,)
    if p[Verdict.AF] > limits.af_above:
        return Verdict.AF, _signs_of_af(seen) + rate_findings(seen.rhythm)
    if p[Verdict.AF] >= limits.no_af_below:
        return Verdict.INCONCLUSIVE, (Reason.TOO_CLOSE, *rate_findings(seen.rhythm))
    unusual = p[Verdict.OTHER] > p[Verdict.SINUS]
    findings = rate_findings(seen.rhythm)
    if _extra_beats(seen) >= (1 if unusual else MANY_EXTRA_BEATS):
        findings += (Reason.EXTRA_BEATS,)
    elif seen.rhythm.share_of_intervals(seen.rhythm.irregular) > MAX_IRREGULAR_SHARE:
        findings += (Reason.IRREGULAR,)
    if findings or unusual:
        return Verdict.OTHER, findings or (Reason.ATYPICAL,)
    return Verdict.SINUS, (Reason.REGULAR,)


def too_noisy(seen: Observation, p: Mapping[str, float], limits: Limits) -> bool:
    beats_vanish = seen.rhythm.rr_s.max() > LONG_PAUSE_S
    return p[Verdict.UNREADABLE] > (PAUSE_NOISE_ABOVE if beats_vanish else limits.unreadable_above)


def rate_findings(rhythm: Rhythm) -> tuple[Reason, ...]:
    """Judged on the rate as it is shown, in whole beats a minute."""
    rate_bpm = round(rhythm.heart_rate_bpm or 0)
    if rate_bpm < SLOW_BPM:
        return (Reason.SLOW,)
    return (Reason.FAST,) if rate_bpm > FAST_BPM else ()


def _signs_of_af(seen: Observation) -> tuple[Reason, ...]:
    signs = {
        Reason.IRREGULAR: seen.features["rr_step_p50"] > MAX_REGULAR_STEP,
        Reason.NO_P_WAVES: seen.features["p_late_likeness"] < MIN_P_LIKENESS,
    }
    return tuple(reason for reason, present in signs.items() if present) or (Reason.ATYPICAL,)


def _extra_beats(seen: Observation) -> int:
    """Beats that come early, and beats of a second shape that recurs, as noise does not."""
    rhythm, shapes = seen.rhythm, seen.shapes
    extra = (shapes.likeness < SAME_SHAPE - 0.2) & (shapes.twin_likeness > 0.95)
    extra[1 + np.flatnonzero(rhythm.whole)] |= premature(rhythm.rr_s)
    return int(extra.sum())
