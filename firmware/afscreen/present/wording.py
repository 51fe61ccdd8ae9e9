"""Results in plain words, the same on the touchscreen, in the terminal and in reports."""

from dataclasses import dataclass

from afscreen.analysis.result import Finding, Reason, ScreenResult, Verdict

NOT_A_DIAGNOSIS = "A screening result from a research prototype, not a diagnosis."
URGENT = "Get a clinician now"
CHECK_THE_PATIENT = "Check the patient before screening again."
_URGENT_STEP = "Stay with the patient, and get a 12-lead ECG."


@dataclass(frozen=True)
class VerdictWords:
    headline: str
    next_step: str


@dataclass(frozen=True)
class ReasonWords:
    finding: str
    advice: str = ""  # What gives a better recording, where the recording was at fault.


@dataclass(frozen=True)
class ResultWords:
    """All that is said of one screen, in the order in which to show it.

    Attributes:
        lead: `URGENT` for an urgent result, and otherwise empty.
        details: The findings and then the reasons, as short sentences.
    """

    lead: str
    headline: str
    details: str
    next_step: str


VERDICTS = {
    Verdict.AF: VerdictWords("Possible AF", "Get a 12-lead ECG and tell a clinician."),
    Verdict.SINUS: VerdictWords(
        "No AF seen", "No action needed now. If the patient feels unwell, tell a clinician."
    ),
    Verdict.OTHER: VerdictWords("No AF seen, other finding", "Have a clinician look at the strip."),
    Verdict.INCONCLUSIVE: VerdictWords(
        "Inconclusive", "Screen again. If it happens twice, get a 12-lead ECG."
    ),
    Verdict.UNREADABLE: VerdictWords("Unreadable", "Screen again."),
}

REASONS = {
    Reason.IRREGULAR: ReasonWords("Irregular rhythm"),
    Reason.NO_P_WAVES: ReasonWords("No clear P waves"),
    Reason.REGULAR: ReasonWords("Regular rhythm at a normal rate"),
    Reason.SLOW: ReasonWords("Slow heart rate"),
    Reason.FAST: ReasonWords("Fast heart rate"),
    Reason.EXTRA_BEATS: ReasonWords("Extra beats"),
    Reason.ATYPICAL: ReasonWords("Unusual rhythm or beat shape"),
    Reason.TOO_SHORT: ReasonWords("Under 20 seconds of signal", "Hold for the full 30 seconds."),
    Reason.TOO_CLOSE: ReasonWords("Too close to call", "Rest for a minute first."),
    Reason.NO_CONTACT: ReasonWords("No contact", "Cover all three pads; moisten dry fingers."),
    Reason.NO_BEATS: ReasonWords(
        "No heartbeat found", "Cover all three pads; moisten dry fingers."
    ),
    Reason.NOISE: ReasonWords("Too much noise", "Rest the arms on a table and keep still."),
    Reason.CLIPPING: ReasonWords("Signal out of range", "Touch lightly and keep still."),
    Reason.LOST_SAMPLES: ReasonWords(
        "Parts of the signal are missing", "Keep the fingers on the pads; check the sensor cable."
    ),
    Reason.MAYBE_FAST_AND_WIDE: ReasonWords("Could be a fast, wide rhythm"),
    Reason.ANALYSIS_FAILED: ReasonWords("The analysis failed", "The ECG is saved."),
}

FINDINGS = {
    Finding.FAST_AND_WIDE: "Fast, wide rhythm",
    Finding.PAUSE: "Pause of 3 s or more",
    Finding.VERY_SLOW: "Very slow heart rate",
    Finding.VERY_FAST: "Very fast heart rate",
    Finding.FLUTTER: "Possible atrial flutter",
    Finding.VENTRICULAR_EXTRA_BEATS: "Ventricular extra beats",
    Finding.ATRIAL_EXTRA_BEATS: "Atrial extra beats",
    Finding.WIDE_QRS: "Wide QRS",
}

# The reasons that a finding already states, more exactly.
_COVERS = {
    Finding.FAST_AND_WIDE: {Reason.FAST, Reason.ATYPICAL, Reason.NOISE, Reason.NO_BEATS},
    Finding.VERY_FAST: {Reason.FAST},
    Finding.VERY_SLOW: {Reason.SLOW},
    Finding.PAUSE: {Reason.ATYPICAL},
    Finding.FLUTTER: {Reason.ATYPICAL},
    Finding.VENTRICULAR_EXTRA_BEATS: {Reason.EXTRA_BEATS},
    Finding.ATRIAL_EXTRA_BEATS: {Reason.EXTRA_BEATS},
    Finding.WIDE_QRS: {Reason.ATYPICAL},
}


def result_words(result: ScreenResult, previous: Verdict | None = None) -> ResultWords:
    """What to tell people about a screen. Everything that shows a result takes its words here.

    `previous` is the verdict of the screen that this one repeats, if it does.
    """
    covered = {reason for finding in result.findings for reason in _COVERS[finding]}
    named = [f"{FINDINGS[finding]}." for finding in result.findings]
    reasons = findings(tuple(reason for reason in result.reasons if reason not in covered))
    return ResultWords(
        lead=URGENT if result.urgent else "",
        headline=VERDICTS[result.verdict].headline,
        details=" ".join([*named, reasons]).strip(),
        next_step=_next_step_for(result, previous),
    )


def findings(reasons: tuple[Reason, ...]) -> str:
    """The reasons as short sentences."""
    return " ".join(f"{REASONS[reason].finding}." for reason in reasons)


def next_step(verdict: Verdict, reasons: tuple[Reason, ...]) -> str:
    """What to do now, led by the advice for the weightiest reason that has any."""
    advice = next((REASONS[reason].advice for reason in reasons if REASONS[reason].advice), "")
    return f"{advice} {VERDICTS[verdict].next_step}".strip()


def _next_step_for(result: ScreenResult, previous: Verdict | None) -> str:
    if result.verdict is Verdict.UNREADABLE and (
        result.urgent or Reason.MAYBE_FAST_AND_WIDE in result.reasons
    ):
        return CHECK_THE_PATIENT
    if result.urgent:
        return _URGENT_STEP
    if Finding.FLUTTER in result.findings:
        return VERDICTS[Verdict.AF].next_step
    if result.verdict is previous is Verdict.INCONCLUSIVE:
        return f"Inconclusive twice. {VERDICTS[Verdict.AF].next_step}"
    return next_step(result.verdict, result.reasons)
