"""A reviewer's own reading of a screen."""

from dataclasses import dataclass

from afscreen.evaluation.reference import Label
from afscreen.system.clock import Timestamp

MAX_NOTE_LENGTH = 4000

LABEL_WORDS = {
    Label.AF: "AF",
    Label.NORMAL: "Normal sinus rhythm",
    Label.OTHER: "Other rhythm",
    Label.NOISY: "Too noisy to read",
}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Never changed or deleted: a correction is a new one, and a screen's latest counts."""

    screen_id: str
    label: Label
    twelve_lead: bool  # A 12-lead ECG confirmed it.
    note: str
    reviewer: str
    made: Timestamp
