"""A reviewer's reading of a screen, in words."""

from afscreen.records.base import MAX_NOTE_LENGTH as MAX_NOTE_LENGTH
from afscreen.records.label import Label
from afscreen.records.reading import Reading as Reading

LABEL_WORDS = {
    Label.AF: "AF",
    Label.NORMAL: "Normal sinus rhythm",
    Label.OTHER: "Other rhythm",
    Label.NOISY: "Too noisy to read",
}
