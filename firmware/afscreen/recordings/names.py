"""What a channel's name says about it, and whether the name is safe to show."""

import re
from enum import Enum, auto

from afscreen.recordings.unit import parse_unit, words


class Kind(Enum):
    ECG = auto()
    #: The name says nothing, as `value` or `CH2`.
    UNKNOWN = auto()
    #: Usually something else, but people call an ECG so too: `pulse`, `ecg_hr`, `C3`.
    DOUBTFUL = auto()
    OTHER = auto()


_STANDARD = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
_BY_WORD = {name.casefold(): name for name in _STANDARD}
# MLII is a Holter's lead II, and DII is lead II in French, Spanish and Italian.
_PREFIX = re.compile(r"^(ecg|ekg|lead|ml|d)(?=i+$)")
_ECG = re.compile(r"ecg|ekg|ele[ck]tro[ck]ardio|экг|心电|心電")
_OTHER = re.compile(
    r"(eeg|eog|emg|ppg|bvp|eda|gsr|abp|nibp|cvp|pap|icp|map|s[ap]o2|(et)?co2|acc|mag|pcg)(\d.*)?"
    r"|acc[xyz]|xyz|(pleth|photopleth|resp(?!on)|breath|airflow|thorax|abdo|snor|accel|gyro).*"
    r"|temp|temperatur.*|pressure|flow|battery|rssi|marker|event|status|quality|annotations?"
)
_DOUBTFUL = re.compile(
    r"hr|hrv|bpm|rr|rri|ibi|rate|heartrate|puls[eo]?|art|bp|ir|red|green|peaks?"
    r"|(fp|af|fc|ft|cp|tp|po|[fctpo])(z|\d\d?)"  # The scalp's electrodes, but C1 is also V1.
)
_TIME = re.compile(
    r"t|ts|.*time.*|.*stamp.*|.*zeit.*|tiempo|temps|tempo|tijd|czas|elapsed|clock|date|epoch"
    r"|millis|micros|время|.*时间.*|.*時間.*"
)
_COUNTER = re.compile(
    r"n|no|nr|num|number|i|k|id|idx|index|[ií]ndice|samples?|muestras?|row|n?seq\w*|count(er)?"
    r"|cnt|frame|packet|pkt|unnamed"
)
_PLAIN = re.compile(
    r"\d+|[a-z]{1,4}\d+|[a-z]|lead|ch|chan|channel|[ck]anal|signal|señal|values?|valor|valeur|wert"
    r"|adc|raw|filtered|data|amplitude?|voltage|voltaje|spannung|tension|lectura|reading|exg"
)
_IDENTIFIER = re.compile(r"[^\W\d_]+(_\w+)*")


def name_words(label: str) -> list[str]:
    """As `words`, but `heartRate` is two."""
    return words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label))


def standard_name(label: str) -> str | None:
    """`II` for `MLII`, `ECG II` or `lead_ii_mv`; None for what is no standard lead."""
    names = (_BY_WORD.get(_PREFIX.sub("", word)) for word in words(label))
    return next(filter(None, names), None)


def kind_of(label: str) -> Kind:
    """`EOG I` is no ECG although it has an I, and `ECG C1` is one although it has a C1."""
    parts = name_words(label)
    says_ecg = bool(_ECG.search(label.casefold()))
    if any(map(_OTHER.fullmatch, parts)):
        return Kind.DOUBTFUL if says_ecg else Kind.OTHER
    if parts and standard_name(parts[0]):
        return Kind.ECG
    if any(_DOUBTFUL.fullmatch(word) and not (says_ecg and word[-1].isdigit()) for word in parts):
        return Kind.DOUBTFUL
    return Kind.ECG if says_ecg or standard_name(label) else Kind.UNKNOWN


def names_time(label: str) -> bool:
    return any(map(_TIME.fullmatch, name_words(label)))


def names_counter(label: str) -> bool:
    return any(map(_COUNTER.fullmatch, name_words(label))) and not names_time(label)


def known_words(label: str) -> list[bool]:
    """For each word, whether it is one that recorders use in the names of columns."""
    patterns = (_OTHER, _DOUBTFUL, _TIME, _COUNTER, _PLAIN)
    return [
        any(pattern.fullmatch(word) for pattern in patterns)
        or bool(_ECG.search(word) or standard_name(word) or parse_unit(word))
        for word in name_words(label)
    ]


def is_safe_to_show(label: str) -> bool:
    """False for what may be a title or a person's name: any unknown word, unless as in code."""
    if (known := known_words(label)) and all(known):
        return label.isprintable()
    name = re.sub(r" ?[(\[]\w{1,6}[)\]]$", "", label)  # Without its unit.
    return bool(_IDENTIFIER.fullmatch(name)) and name.islower()
