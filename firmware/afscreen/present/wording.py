"""Results in plain words, the same on the touchscreen, in the terminal and in reports."""

from dataclasses import dataclass

from afscreen.analysis.result import Reason, Verdict

NOT_A_DIAGNOSIS = "A screening result from a research prototype, not a diagnosis."


@dataclass(frozen=True)
class VerdictWords:
    headline: str
    next_step: str


@dataclass(frozen=True)
class ReasonWords:
    finding: str
    advice: str = ""  # What gives a better recording, where the recording was at fault.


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
}


def findings(reasons: tuple[Reason, ...]) -> str:
    """The reasons as short sentences."""
    return " ".join(f"{REASONS[reason].finding}." for reason in reasons)


def next_step(verdict: Verdict, reasons: tuple[Reason, ...]) -> str:
    """What to do now, led by the advice for the weightiest reason that has any."""
    advice = next((REASONS[reason].advice for reason in reasons if REASONS[reason].advice), "")
    return f"{advice} {VERDICTS[verdict].next_step}".strip()
