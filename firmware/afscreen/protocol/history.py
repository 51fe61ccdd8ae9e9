"""Messages for looking at stored screens."""

from datetime import datetime

import msgspec

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.protocol.base import Command, Event, Limit, Offset


class ScreenRow(msgspec.Struct, frozen=True):
    id: str
    recorded_at: datetime  # UTC
    clock_trusted: bool  # False: the device's clock may have been wrong.
    patient_code: str
    simulated: bool
    verdict: Verdict
    heart_rate_bpm: float | None


class ListScreens(Command, frozen=True):
    offset: Offset = 0
    limit: Limit = 20


class ScreenPage(Event, frozen=True):
    """The reply to `ListScreens`, newest first."""

    offset: int
    total: int
    rows: tuple[ScreenRow, ...]


class GetScreen(Command, frozen=True):
    id: str


class ScreenDetail(Event, frozen=True):
    """The reply to `GetScreen`. The strip is filtered for display; None is a missing sample."""

    row: ScreenRow
    result: ScreenResult
    ecg_mv: tuple[float | None, ...]
    fs: float
