"""Messages for looking at stored screens."""

from datetime import datetime
from typing import Annotated

import msgspec

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.protocol.base import Command, Event

MAX_PAGE_ROWS = 200


class ScreenRow(msgspec.Struct, frozen=True):
    id: str
    recorded_at: datetime  # UTC
    clock_trusted: bool  # False: the device's clock may have been wrong.
    patient_code: str
    simulated: bool
    verdict: Verdict
    heart_rate_bpm: float | None


class ListScreens(Command, frozen=True):
    offset: Annotated[int, msgspec.Meta(ge=0, lt=2**31)] = 0
    limit: Annotated[int, msgspec.Meta(ge=1, le=MAX_PAGE_ROWS)] = 20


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
