"""A finished screen: the samples, the result, and how one came from the other."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated

from msgspec import Meta

import afscreen
from afscreen.analysis.result import MIN_SIGNAL_S, ScreenResult
from afscreen.records.base import Id, Name, PatientCode, new_id
from afscreen.records.capture import Capture
from afscreen.settings import ClassicSettings
from afscreen.system.clock import Timestamp

MAX_AGE_YEARS = 130


class Source(StrEnum):
    SENSOR = "sensor"
    FILE = "file"


class Sex(StrEnum):
    FEMALE = "female"
    MALE = "male"
    OTHER = "other"


class Symptom(StrEnum):
    PALPITATIONS = "palpitations"
    BREATHLESSNESS = "breathlessness"
    DIZZINESS = "dizziness"
    CHEST_PAIN = "chest_pain"
    FATIGUE = "fatigue"
    FAINTING = "fainting"


@dataclass(frozen=True)
class Provenance:
    source: Source
    method: str = "default"
    thresholds: ClassicSettings = field(default_factory=ClassicSettings)
    firmware_version: str = ""
    software_version: str = afscreen.__version__
    shortest_s: float = float(MIN_SIGNAL_S)


@dataclass(frozen=True, eq=False)
class ScreenRecord:
    """Once loaded, `patient_code` and `voided` are as amended."""

    recorded: Timestamp
    patient_code: PatientCode
    simulated: bool
    capture: Capture
    provenance: Provenance
    result: ScreenResult
    id: Id = field(default_factory=new_id)
    site: Name = ""
    age_years: Annotated[int, Meta(ge=0, le=MAX_AGE_YEARS)] | None = None
    sex: Sex | None = None
    symptoms: tuple[Symptom, ...] | None = None  # None: not asked.
    study: Name = ""  # Empty: not part of one.
    consented: bool = False  # to that study, before the recording
    voided: bool = False


def analyse(capture: Capture, provenance: Provenance) -> ScreenResult:
    """Compute a result, for the first time or again from a stored record."""
    from afscreen.analysis.classic import ClassicThresholds

    chosen = provenance.thresholds
    thresholds = ClassicThresholds(chosen.r_wave, chosen.interval, chosen.irregular)
    return afscreen.screen(
        capture.ecg_mv,
        capture.fs,
        provenance.method,
        thresholds=thresholds,
        shortest_s=provenance.shortest_s,
    )
