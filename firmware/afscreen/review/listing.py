"""What a list is asked, and what it answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

from afscreen.analysis.result import Verdict
from afscreen.evaluation.reference import Label
from afscreen.system.clock import Timestamp

PAGE_ROWS = 25

T = TypeVar("T")


class Status(StrEnum):
    WAITING = "waiting"
    REVIEWED = "reviewed"
    ALL = "all"


@dataclass(frozen=True, kw_only=True)
class Filters:
    """None lets everything through."""

    status: Status = Status.ALL
    verdict: Verdict | None = None
    patient_code: str | None = None
    device_id: str | None = None
    simulated: bool | None = None


@dataclass(frozen=True, kw_only=True)
class ListedScreen:
    id: str
    recorded: Timestamp
    patient_code: str
    simulated: bool
    verdict: Verdict
    heart_rate_bpm: float | None
    device_id: str
    label: Label | None  # Of the latest reading.
    reviewer: str | None


@dataclass(frozen=True)
class Page(Generic[T]):
    """`number` counts from 1."""

    rows: list[T]
    number: int
    total: int

    @property
    def last(self) -> int:
        return _last_page(self.total)

    @property
    def offset(self) -> int:
        return (self.number - 1) * PAGE_ROWS


@dataclass(frozen=True)
class ScreenList(Page[ListedScreen]):
    counts: Mapping[Status, int]  # Of the screens that pass the other filters.


def nearest_page(number: int, total: int) -> int:
    return min(max(number, 1), _last_page(total))


def _last_page(total: int) -> int:
    return max(1, math.ceil(total / PAGE_ROWS))
