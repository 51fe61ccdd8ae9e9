"""The screen: from samples to a verdict with its reasons."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from afscreen.analysis import classic
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.classifier import CLASSES, classify
from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.observation import Observation
from afscreen.analysis.quality import signal_problem
from afscreen.analysis.result import Reason, ScreenResult, Verdict
from afscreen.analysis.rhythm import IRREGULAR_DEVIATION, Rhythm, premature
from afscreen.analysis.samples import Floats, Mask, checked

METHODS = ("default", "classic")
MIN_SIGNAL_S = 20
SLOW_BPM = 50
FAST_BPM = 100
_PAPER_THRESHOLDS = ClassicThresholds()

Call = tuple[Verdict, tuple[Reason, ...]]


def screen(
    ecg_mv: ArrayLike,
    fs: float,
    method: str = "default",
    *,
    thresholds: ClassicThresholds = _PAPER_THRESHOLDS,
) -> ScreenResult:
    """Screen the first 30 s of one lead, in millivolts, for AF. NaN marks a missing sample."""
    if method not in METHODS:
        raise ValueError(f"method must be default or classic, not {method!r}")
    if not isinstance(thresholds, ClassicThresholds):
        raise TypeError(f"thresholds must be ClassicThresholds, not {type(thresholds).__name__}")
    view_mv = device_view(*checked(ecg_mv, fs))
    seen = Observation.of(view_mv)
    return _classic(view_mv, seen, thresholds) if method == "classic" else _default(seen)


def _default(seen: Observation) -> ScreenResult:
    rhythm = seen.rhythm
    problem = signal_problem(seen)
    call: Call
    if problem:
        p = {name.value: float(name is Verdict.UNREADABLE) for name in CLASSES}
        call = Verdict.UNREADABLE, (problem,)
    else:
        p = classify(seen)
        findings = _rate_findings(rhythm)
        if premature(rhythm.rr_s).sum() > 1:
            findings += (Reason.EXTRA_BEATS,)
        if p["unreadable"] > 0.5:
            call = Verdict.UNREADABLE, (Reason.NOISE,)
        elif seen.trace.usable_s < MIN_SIGNAL_S:
            call = Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,)
        elif p["af"] > 0.4:
            call = Verdict.AF, (Reason.IRREGULAR,)
        elif p["af"] > 0.1:
            call = Verdict.INCONCLUSIVE, (Reason.TOO_CLOSE,)
        elif findings or p["other"] > p["sinus"]:
            call = Verdict.OTHER, findings or (Reason.ATYPICAL,)
        else:
            call = Verdict.SINUS, (Reason.REGULAR,)
    usual_s = float(np.median(rhythm.rr_s)) if len(rhythm.rr_s) else 0.0
    return _result(
        call, p, rhythm, rhythm.irregular_beats(usual_s, IRREGULAR_DEVIATION), "default-1"
    )


def _classic(view_mv: Floats, seen: Observation, thresholds: ClassicThresholds) -> ScreenResult:
    problem = signal_problem(seen)
    rhythm = seen.rhythm
    if not problem:
        output_mv = classic.preprocess(view_mv, seen.trace.usable)
        rhythm = Rhythm.of(
            classic.find_r_waves(output_mv, thresholds.r_wave), seen.trace.usable, FS
        )
    irregular = classic.irregular_beats(rhythm, thresholds.interval)
    call: Call
    if problem or rhythm.heart_rate_bpm is None:
        call = Verdict.UNREADABLE, (problem or Reason.NO_BEATS,)
    elif seen.trace.usable_s < MIN_SIGNAL_S:
        call = Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,)
    elif rhythm.share_of_intervals(irregular) > thresholds.irregular:
        call = Verdict.AF, (Reason.IRREGULAR,)
    elif findings := _rate_findings(rhythm):
        call = Verdict.OTHER, findings
    else:
        call = Verdict.SINUS, (Reason.REGULAR,)
    return _result(call, {}, rhythm, irregular, "classic-1")


def _rate_findings(rhythm: Rhythm) -> tuple[Reason, ...]:
    rate_bpm = round(rhythm.heart_rate_bpm or 0)
    return (Reason.SLOW,) * (rate_bpm < SLOW_BPM) + (Reason.FAST,) * (rate_bpm > FAST_BPM)


def _result(
    call: Call, probabilities: Mapping[str, float], rhythm: Rhythm, irregular: Mask, algorithm: str
) -> ScreenResult:
    verdict, reasons = call
    return ScreenResult(
        verdict=verdict,
        reasons=reasons,
        probabilities=probabilities,
        heart_rate_bpm=None if verdict is Verdict.UNREADABLE else rhythm.heart_rate_bpm,
        beats_s=tuple(rhythm.beats_s.tolist()),
        irregular_beats=tuple(irregular.tolist()),
        irregular_fraction=float(rhythm.share_of_intervals(irregular)),
        algorithm=algorithm,
    )
