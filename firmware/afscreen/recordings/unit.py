"""The units that samples come in, and their spellings."""

import re
import unicodedata
from enum import StrEnum
from typing import Self


class Unit(StrEnum):
    V = "V"
    MV = "mV"
    UV = "uV"
    COUNTS = "counts"

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        word = _fold(str(value))
        return next((unit for unit in cls if re.fullmatch(_SPELLINGS[unit], word)), None)


MV_PER_UNIT = {Unit.V: 1000.0, Unit.MV: 1.0, Unit.UV: 0.001}

_SPELLINGS = {
    Unit.V: r"v|volt(s|ios)?",
    Unit.MV: r"mv|mill?ivolt(s|ios)?|мв",
    Unit.UV: r"uv|[âî]?μv|mcv|mi[ck]rovolt(s|ios)?|мкв",
    Unit.COUNTS: r"counts?|adu|lsb|digits?",
}

_NOT_STATED = {"", "nu", "au", "a.u.", "n/a", "-", "?", "none", "raw", "adc", "unknown"}


def _fold(text: str) -> str:
    """Lower case, with one micro sign for the two that Unicode has."""
    return unicodedata.normalize("NFKC", text).casefold()


def words(label: str) -> list[str]:
    """A label's words. A character lost in decoding stays in its word: `?V` is not volts."""
    return re.findall(r"(?:[^\W_]|[?\ufffd])+", _fold(label))


def parse_unit(text: str) -> Unit | None:
    try:
        return Unit(text.strip())
    except ValueError:
        return None


def is_no_voltage(unit: str) -> bool:
    """True for `mmHg` or `bpm`; false for a voltage, for counts and for no unit at all."""
    return parse_unit(unit) is None and unit.casefold() not in _NOT_STATED


def unit_in(label: str) -> Unit | None:
    """The unit that a label such as `ecg_mv` or `Lead I (µV)` names. A lone V must come last."""
    *before, last = words(label) or [""]
    candidates = [last, *(word for word in reversed(before) if word != "v")]
    return next(filter(None, map(parse_unit, candidates)), None)
