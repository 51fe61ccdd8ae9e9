"""The screen: from samples to a verdict with its reasons."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from afscreen.analysis import classic
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.decision import MIN_SIGNAL_S, Call, decide, rate_findings, too_noisy
from afscreen.analysis.model import CLASSES, Model, shipped_model
from afscreen.analysis.observation import Observation
from afscreen.analysis.quality import signal_problem
from afscreen.analysis.result import Reason, ScreenResult, Verdict
from afscreen.analysis.rhythm import Rhythm
from afscreen.analysis.samples import checked
from afscreen_gateware.common.arrays import Floats, Mask

#: Stored with each result. Raise a version whenever a release changes that method's answers.
ALGORITHMS = {"default": "default-1", "classic": "classic-1"}

_PAPER_THRESHOLDS = ClassicThresholds()


def screen(
    ecg_mv: ArrayLike,
    fs: float,
    method: str = "default",
    *,
    thresholds: ClassicThresholds = _PAPER_THRESHOLDS,
    model: Model | None = None,
) -> ScreenResult:
    """Screen the first 30 s of one lead for AF. A bad signal gives a verdict, never an error.

    Args:
        ecg_mv: Millivolts at the skin. NaN marks a missing sample.
        fs: Samples a second, from 100 to 20,000.
        method: `default`, or `classic` for the paper's algorithm.
        thresholds: Used by the classic method only.
        model: One from `afscreen train`, in place of the shipped one.

    Raises:
        TypeError, ValueError: An argument is not of the kind or in the range above.
    """
    if method not in ALGORITHMS:
        raise ValueError(f"method must be default or classic, not {method!r}")
    if not isinstance(thresholds, ClassicThresholds):
        raise TypeError(f"thresholds must be ClassicThresholds, not {type(thresholds).__name__}")
    view_mv = device_view(*checked(ecg_mv, fs))
    model = model or shipped_model()
    seen = Observation.of(view_mv, model.detector)
    return (
        _default(seen, model) if method == "default" else _classic(view_mv, seen, model, thresholds)
    )


def classic_problem(seen: Observation, model: Model) -> Reason | None:
    """The gate, and the model's view of noise: electrode motion can look like beats to the gate."""
    if problem := signal_problem(seen):
        return problem
    noisy = too_noisy(seen, model.probabilities(seen), model.manifest.limits)
    return Reason.NOISE if noisy else None


def _default(seen: Observation, model: Model) -> ScreenResult:
    call: Call
    if problem := signal_problem(seen):
        probabilities = {name.value: float(name is Verdict.UNREADABLE) for name in CLASSES}
        call = _refusal(problem)
    else:
        probabilities = model.probabilities(seen)
        call = decide(seen, probabilities, model.manifest.limits)
    return _result("default", call, probabilities, seen.rhythm, seen.rhythm.irregular)


def _classic(
    view_mv: Floats, seen: Observation, model: Model, thresholds: ClassicThresholds
) -> ScreenResult:
    problem = classic_problem(seen, model)
    r_waves = seen.beats[:0]
    if not problem:
        output_mv = classic.preprocess(view_mv, seen.trace.usable)
        r_waves = classic.find_r_waves(output_mv, thresholds.r_wave)
    rhythm = Rhythm.of(r_waves, seen.trace.usable, FS)
    irregular = classic.irregular_beats(rhythm, thresholds.interval)
    call: Call
    if rhythm.heart_rate_bpm is None:
        call = _refusal(problem or Reason.NO_BEATS)
    elif seen.trace.usable_s < MIN_SIGNAL_S:
        call = Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,)
    elif rhythm.share_of_intervals(irregular) > thresholds.irregular:
        call = Verdict.AF, (Reason.IRREGULAR,)
    elif findings := rate_findings(rhythm):
        call = Verdict.OTHER, findings
    else:
        call = Verdict.SINUS, (Reason.REGULAR,)
    return _result("classic", call, {}, rhythm, irregular)


def _refusal(problem: Reason) -> Call:
    return Verdict.INCONCLUSIVE if problem is Reason.TOO_SHORT else Verdict.UNREADABLE, (problem,)


def _result(
    method: str, call: Call, probabilities: Mapping[str, float], rhythm: Rhythm, irregular: Mask
) -> ScreenResult:
    verdict, reasons = call
    return ScreenResult(
        verdict=verdict,
        reasons=reasons,
        probabilities=probabilities,
        heart_rate_bpm=None if verdict is Verdict.UNREADABLE else rhythm.heart_rate_bpm,
        beats_s=tuple(rhythm.beats_s.tolist()),
        irregular_beats=tuple(irregular.tolist()),
        irregular_fraction=rhythm.share_of_intervals(irregular),
        algorithm=ALGORITHMS[method],
    )
