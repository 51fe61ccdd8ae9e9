"""A reviewer's reading of a screen, and a 12-lead's rhythm, in words."""

from afscreen.records.base import MAX_NOTE_LENGTH as MAX_NOTE_LENGTH
from afscreen.records.label import Label
from afscreen.records.reading import Reading as Reading
from afscreen.records.reading import TwelveLeadRhythm

LABEL_WORDS = {
    Label.AF: "AF",
    Label.NORMAL: "Normal sinus rhythm",
    Label.OTHER: "Other rhythm",
    Label.NOISY: "Too noisy to read",
}

RHYTHM_WORDS = {
    TwelveLeadRhythm.AF: "AF",
    TwelveLeadRhythm.FLUTTER: "Atrial flutter",
    TwelveLeadRhythm.SINUS: "Sinus rhythm",
    TwelveLeadRhythm.OTHER: "Other rhythm",
    TwelveLeadRhythm.UNREADABLE: "Unreadable",
}

#: The figures are of AF alone, so flutter counts as another rhythm.
RHYTHM_LABELS = {
    TwelveLeadRhythm.AF: Label.AF,
    TwelveLeadRhythm.FLUTTER: Label.OTHER,
    TwelveLeadRhythm.SINUS: Label.NORMAL,
    TwelveLeadRhythm.OTHER: Label.OTHER,
    TwelveLeadRhythm.UNREADABLE: Label.NOISY,
}
