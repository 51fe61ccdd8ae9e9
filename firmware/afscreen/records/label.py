"""The classes in which a person labels a single-lead ECG."""

from enum import StrEnum


class Label(StrEnum):
    """The CinC 2017 classes, in the order of the classifier's outputs."""

    AF = "A"
    NORMAL = "N"
    OTHER = "O"
    NOISY = "~"
