"""The rhythms by which figures are broken down, whatever each data set calls them."""

from enum import StrEnum


class RhythmGroup(StrEnum):
    """A window that fits several groups belongs to the first."""

    NOISE = "noise"
    VENTRICULAR_FIBRILLATION = "ventricular_fibrillation"
    VENTRICULAR_TACHYCARDIA = "ventricular_tachycardia"
    AF = "af"
    FLUTTER = "flutter"
    PACED = "paced"
    ATRIAL_EXTRA_BEATS = "atrial_extra_beats"
    VENTRICULAR_EXTRA_BEATS = "ventricular_extra_beats"
    SINUS = "sinus"
    OTHER = "other"
