"""The screen: from samples to a verdict with its reasons and findings."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

from numpy.typing import ArrayLike

from afscreen.analysis import classic
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.decision import Call, decide, rate_reasons, too_noisy, too_short
from afscreen.analysis.findings import Findings, find
from afscreen.analysis.model import CLASSES, Judgement, Model, shipped_model
from afscreen.analysis.observation import Observation
from afscreen.analysis.quality import signal_problem
from afscreen.analysis.result import (
    MIN_SIGNAL_S,
    SCREEN_S,
    SHORTEST_S,
    URGENT_FINDINGS,
    Reason,
    ScreenResult,
    Verdict,
)
from afscreen.analysis.rhythm import Rhythm
from afscreen.analysis.samples import checked
from afscreen_gateware.common.arrays import Floats, Mask

#: Stored with each result. Raise a version whenever a release changes that method's answers.
ALGORITHMS = {"default": "default-3", "classic": "classic-2"}

_PAPER_THRESHOLDS = ClassicThresholds()


def screen(
    ecg_mv: ArrayLike,
    fs: float,
    method: str = "default",
    *,
    thresholds: ClassicThresholds = _PAPER_THRESHOLDS,
    model: Model | None = None,
    shortest_s: float = MIN_SIGNAL_S,
) -> ScreenResult:
    """Screen the first 30 s of one lead for AF. A bad signal gives a verdict, never an error.

    Args:
        ecg_mv: Millivolts at the skin. NaN marks a missing sample.
        fs: Samples a second, from 100 to 20,000.
        method: `default`, or `classic` for the paper's algorithm.
        thresholds: Used by the classic method only.
        model: One from `afscreen train`, in place of the shipped one.
        shortest_s: The least usable signal that gets a verdict, from 8 to 30.

    Raises:
        TypeError, ValueError: An argument is not of the kind or in the range above.
    """
    if method not in ALGORITHMS:
        raise ValueError(f"method must be default or classic, not {method!r}")
    if not isinstance(thresholds, ClassicThresholds):
        raise TypeError(f"thresholds must be ClassicThresholds, not {type(thresholds).__name__}")
    if isinstance(shortest_s, bool) or not isinstance(shortest_s, Real):
        raise TypeError(f"shortest_s must be a number of seconds, not {type(shortest_s).__name__}")
    if not SHORTEST_S <= shortest_s <= SCREEN_S:
        raise ValueError(f"shortest_s must be from {SHORTEST_S} to {SCREEN_S}, not {shortest_s}")
    view_mv = device_view(*checked(ecg_mv, fs))
    model = model or shipped_model()
    seen = Observation.of(view_mv, model.detector)
    judged, problem = _judged(seen, model)
    found = find(seen, None if problem else judged, model)
    if method == "classic":
        return _classic(view_mv, seen, problem, found, thresholds, shortest_s)
    refused = {name.value: float(name is Verdict.UNREADABLE) for name in CLASSES}
    call = decide(seen, judged, found, shortest_s) if judged and not problem else _refusal(problem)
    probabilities = judged.probabilities if judged else refused
    return _result("default", call, probabilities, found, seen.rhythm, seen.rhythm.irregular)


def classic_problem(seen: Observation, model: Model) -> Reason | None:
    """The gate, and the model's view of noise: electrode motion can look like beats to the gate."""
    return _judged(seen, model)[1]


def _judged(seen: Observation, model: Model) -> tuple[Judgement | None, Reason | None]:
    """The model's judgement, unless the gate refuses; and why the beats can't be read, if so."""
    if problem := signal_problem(seen):
        return None, problem
    judged = model.judge(seen)
    return judged, Reason.NOISE if too_noisy(seen, judged) else None


def _classic(
    view_mv: Floats,
    seen: Observation,
    problem: Reason | None,
    found: Findings,
    thresholds: ClassicThresholds,
    shortest_s: float,
) -> ScreenResult:
    """The verdict is the paper's alone. Its R waves are its own, so none is marked as extra."""
    r_waves = seen.beats[:0]
    if not problem:
        output_mv = classic.preprocess(view_mv, seen.trace.usable)
        r_waves = classic.find_r_waves(output_mv, thresholds.r_wave)
    rhythm = Rhythm.of(r_waves, seen.trace.usable, FS)
    irregular = classic.irregular_beats(rhythm, thresholds.interval)
    call: Call
    if rhythm.heart_rate_bpm is None:
        call = _refusal(problem)
    elif too_short(seen, shortest_s):
        call = Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,)
    elif rhythm.share_of_intervals(irregular) > thresholds.irregular:
        call = Verdict.AF, (Reason.IRREGULAR,)
    elif reasons := rate_reasons(rhythm):
        call = Verdict.OTHER, reasons
    else:
        call = Verdict.SINUS, (Reason.REGULAR,)
    return _result("classic", call, {}, replace(found, beat_kinds=()), rhythm, irregular)


def _refusal(problem: Reason | None) -> Call:
    verdict = Verdict.INCONCLUSIVE if problem is Reason.TOO_SHORT else Verdict.UNREADABLE
    return verdict, (problem or Reason.NO_BEATS,)


def _result(
    method: str,
    call: Call,
    probabilities: Mapping[str, float],
    found: Findings,
    rhythm: Rhythm,
    irregular: Mask,
) -> ScreenResult:
    verdict, reasons = call
    return ScreenResult(
        verdict=verdict,
        reasons=reasons + (Reason.MAYBE_FAST_AND_WIDE,) * found.maybe_fast_and_wide,
        probabilities=probabilities,
        heart_rate_bpm=None if verdict is Verdict.UNREADABLE else rhythm.heart_rate_bpm,
        beats_s=tuple(rhythm.beats_s.tolist()),
        irregular_beats=tuple(irregular.tolist()),
        irregular_fraction=rhythm.share_of_intervals(irregular),
        algorithm=ALGORITHMS[method],
        findings=found.named,
        urgent=not URGENT_FINDINGS.isdisjoint(found.named),
        qrs_ms=found.qrs_ms,
        beat_kinds=found.beat_kinds,
    )
