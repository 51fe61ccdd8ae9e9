"""What a check yields: a figure, the limit that it is held to, and a picture."""

import math
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from numpy.typing import ArrayLike


class UnavailableError(Exception):
    """This bench lacks what a check needs. The message is the reason for skipping it."""


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Limit:
    """Both bounds pass."""

    unit: str
    source: str
    low: float | None = None
    high: float | None = None

    def admits(self, value: float) -> bool:
        """False for NaN, which is a figure that could not be measured."""
        low = -math.inf if self.low is None else self.low
        return low <= value <= (math.inf if self.high is None else self.high)

    def __str__(self) -> str:
        if self.low is None or self.low == self.high:
            bounds = f"{'at most ' if self.low is None and self.high else ''}{self.high:g}"
        elif self.high is None:
            bounds = f"at least {self.low:g}"
        else:
            bounds = f"{self.low:g} to {self.high:g}"
        return f"{bounds} {self.unit}"


@dataclass(frozen=True, eq=False)
class Series:
    x: ArrayLike
    y: ArrayLike
    label: str = ""
    marked: bool = False


@dataclass(frozen=True)
class Plot:
    """`limits` are drawn as level lines."""

    x_label: str
    y_label: str
    series: tuple[Series, ...]
    limits: tuple[float | None, ...] = ()
    log_x: bool = False


@dataclass(frozen=True)
class Measurement:
    value: float
    detail: str = ""
    plot: Plot | None = None


@dataclass(frozen=True)
class Result:
    """`measured` is None if the check was skipped, or failed for want of a figure."""

    name: str
    method: str
    limit: Limit
    status: Status
    measured: float | None = None
    detail: str = ""
    plot: Plot | None = None
    duration_s: float = 0.0

    @property
    def passed(self) -> bool | None:
        return None if self.status is Status.SKIPPED else self.status is Status.PASSED

    @property
    def reading(self) -> str:
        if self.measured is None:
            return "not measured"
        return f"{self.measured:g} {self.limit.unit}"

    @property
    def finding(self) -> str:
        """The whole result in one line."""
        if self.status is Status.SKIPPED:
            return self.detail
        return f"{self.reading} (limit: {self.limit}). {self.detail}".strip()


@dataclass(frozen=True)
class Report:
    """`setup` describes the bench, a label and a value a line."""

    started: datetime
    simulated: bool
    setup: dict[str, str]
    results: list[Result]

    def count(self, status: Status) -> int:
        return sum(result.status is status for result in self.results)

    @property
    def summary(self) -> str:
        return ", ".join(f"{self.count(status)} {status}" for status in Status)
