"""What a list is asked, and what it answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum, StrEnum
from typing import Generic, TypeVar

from afscreen.analysis.result import Finding, Verdict
from afscreen.records.label import Label
from afscreen.system.clock import Timestamp

PAGE_ROWS = 25
#: Counting a million screens takes longer than all the rest of a page, and tells a reader nothing.
MOST_COUNTED = 10_000

T = TypeVar("T")


class Status(StrEnum):
    WAITING = "waiting"
    REVIEWED = "reviewed"
    ALL = "all"


class Stage(IntEnum):
    """How far the reading of a screen has got, going by each reviewer's latest reading."""

    UNREAD = 0
    READ_ONCE = 1
    DISPUTED = 2  # Two readers, who differ.
    SETTLED = 3  # Two who agree, or a third.


@dataclass(frozen=True, kw_only=True)
class Filters:
    """None lets everything through. `verdict` leaves out a study's screens, to keep them blind."""

    status: Status = Status.ALL
    verdict: Verdict | None = None
    patient_code: str | None = None
    device_id: str | None = None
    simulated: bool | None = None
    site: str | None = None
    since: datetime | None = None
    before: datetime | None = None
    voided: bool | None = False
    study: str | None = None
    stage: Stage | None = None


@dataclass(frozen=True, kw_only=True)
class ListedScreen:
    """A row of a list. What is damaged, or hidden from this reader, is None or empty.

    Attributes:
        hidden: It belongs to a study, and this reader has yet to read it blind.
        label: Of the reading that counts.
    """

    id: str
    recorded: Timestamp | None
    patient_code: str
    simulated: bool
    device_id: str
    site: str = ""
    study: str = ""
    urgent: bool = False
    voided: bool = False
    damaged: bool = False
    hidden: bool = False
    stage: Stage = Stage.UNREAD
    verdict: Verdict | None = None
    findings: tuple[Finding, ...] = ()
    heart_rate_bpm: float | None = None
    label: Label | None = None
    reviewer: str | None = None

    @property
    def must_be_read_blind(self) -> bool:
        """Care comes first, so an urgent screen opens with its result."""
        return self.hidden and not (self.urgent or self.damaged)


@dataclass(frozen=True)
class Page(Generic[T]):
    """`number` counts from 1. With `is_endless`, there are more rows than `total`."""

    rows: list[T]
    number: int
    total: int
    is_endless: bool = field(default=False, kw_only=True)

    @property
    def last(self) -> int:
        return _last_page(self.total)

    @property
    def offset(self) -> int:
        return (self.number - 1) * PAGE_ROWS


@dataclass(frozen=True)
class ScreenList(Page[ListedScreen]):
    """`counts` are of the screens that pass the other filters, and exact up to `MOST_COUNTED`."""

    counts: Mapping[Status, int]


def patient_key(site: str, patient_code: str, screen_id: str) -> str:
    """The same for all of one person's screens. A screen without a code is a person of its own."""
    if not (code := patient_code.strip()):
        return f"screen {screen_id}"
    return f"site {site}\ncode {code}" if site else f"code {code}"


def page_of(rows: list[T], number: int) -> Page[T]:
    number = nearest_page(number, len(rows))
    return Page(rows[(number - 1) * PAGE_ROWS : number * PAGE_ROWS], number, len(rows))


def nearest_page(number: int, total: int) -> int:
    return min(max(number, 1), _last_page(total))


def _last_page(total: int) -> int:
    return max(1, math.ceil(total / PAGE_ROWS))
