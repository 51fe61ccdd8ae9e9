"""Choosing one of a file's leads."""

import re
from collections.abc import Sequence

from afscreen.errors import AfscreenError
from afscreen.recordings.unit import parse_unit, words

_STANDARD = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
_BY_WORD = {name.casefold(): name for name in _STANDARD}
# MLII is a Holter's lead II, and DII is lead II in French, Spanish and Italian.
_PREFIX = re.compile(r"^(ecg|ekg|lead|ml|d)(?=i+$)")


def standard_name(label: str) -> str | None:
    """`II` for `MLII`, `ECG II` or `lead_ii_mv`; None for what is no standard lead."""
    names = (_BY_WORD.get(_PREFIX.sub("", word)) for word in words(label))
    return next(filter(None, names), None)


def choose_lead(labels: Sequence[str], wanted: str | None) -> int:
    """The index of the wanted lead; else of I, else II, else the first ECG, else the first."""
    if not labels:
        raise AfscreenError("it holds no signal: give a file with an ECG in it")
    standard = [standard_name(label) for label in labels]
    if wanted is None:
        for name in ("I", "II"):
            if name in standard:
                return standard.index(name)
        is_ecg = [
            bool(name or re.search("ecg|ekg", label, re.IGNORECASE))
            for name, label in zip(standard, labels, strict=True)
        ]
        return is_ecg.index(True) if any(is_ecg) else 0
    for spell in (str, words, _without_unit, standard_name):
        spelt = [spell(label) for label in labels]
        if spell(wanted) and spell(wanted) in spelt:
            return spelt.index(spell(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(labels):
        return int(wanted) - 1
    raise AfscreenError(f"it has no lead {wanted}: pass --lead with one of {', '.join(labels)}")


def _without_unit(label: str) -> list[str]:
    return [word for word in words(label) if not parse_unit(word)]
