"""A finished screen: the samples, the result, and how one came from the other."""

import uuid
from dataclasses import dataclass, field
from enum import StrEnum

import afscreen
from afscreen.analysis.result import ScreenResult
from afscreen.records.capture import Capture
from afscreen.settings import ClassicSettings
from afscreen.system.clock import Timestamp


class Source(StrEnum):
    SENSOR = "sensor"
    FILE = "file"


@dataclass(frozen=True)
class Provenance:
    source: Source
    method: str = "default"
    thresholds: ClassicSettings = field(default_factory=ClassicSettings)
    firmware_version: str = ""
    software_version: str = afscreen.__version__


@dataclass(frozen=True, eq=False)
class ScreenRecord:
    recorded: Timestamp
    patient_code: str
    simulated: bool
    capture: Capture
    provenance: Provenance
    result: ScreenResult
    id: str = field(default_factory=lambda: uuid.uuid4().hex)


def analyse(capture: Capture, provenance: Provenance) -> ScreenResult:
    """Compute a result, for the first time or again from a stored record."""
    from afscreen.analysis.classic import ClassicThresholds

    chosen = provenance.thresholds
    thresholds = ClassicThresholds(chosen.r_wave, chosen.interval, chosen.irregular)
    return afscreen.screen(capture.ecg_mv, capture.fs, provenance.method, thresholds=thresholds)
