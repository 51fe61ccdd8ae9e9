"""A stored screen in brief, for lists."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

import msgspec

from afscreen.analysis.result import Finding, Verdict
from afscreen.records.screen import ScreenRecord


class ScreenRow(msgspec.Struct, frozen=True):
    id: str
    recorded_at: datetime  # UTC
    clock_trusted: bool  # False: the device's clock may have been wrong.
    patient_code: str
    simulated: bool
    verdict: Verdict
    heart_rate_bpm: float | None
    urgent: bool = False
    findings: tuple[Finding, ...] = ()
    voided: bool = False
    study: str = ""

    @classmethod
    def of(cls, screen: ScreenRecord) -> Self:
        result = screen.result
        return cls(
            id=screen.id,
            recorded_at=screen.recorded.utc,
            clock_trusted=screen.recorded.trusted,
            patient_code=screen.patient_code,
            simulated=screen.simulated,
            verdict=result.verdict,
            heart_rate_bpm=result.heart_rate_bpm,
            urgent=result.urgent,
            findings=result.findings,
            voided=screen.voided,
            study=screen.study,
        )


@dataclass(frozen=True)
class ScreenRows:
    """Some of `total` screens, newest first."""

    offset: int
    total: int
    rows: tuple[ScreenRow, ...]
