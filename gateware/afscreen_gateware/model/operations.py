"""What several steps need: a buffered signal, line fitting and median filtering."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

import numpy as np
from numpy.typing import NDArray

from afscreen_gateware import parameters as p
from afscreen_gateware.registers import BUFFER_SAMPLES


def clamp(value: int, low: int, high: int) -> int:
    return max(low, min(value, high))


def median(values: Sequence[int]) -> int:
    """The middle value; of an even number, the upper of the two."""
    return sorted(values)[len(values) // 2]


class Trace:
    """The recent past of a signal, indexed by sample number."""

    def __init__(self, start: int) -> None:
        self._first = start
        self._values: list[int] = []

    def extend(self, values: list[int]) -> None:
        stale = max(0, len(self._values) - BUFFER_SAMPLES)
        self._first += stale
        self._values = self._values[stale:] + values

    def __getitem__(self, position: int) -> int:
        assert position >= self._first
        return self._values[position - self._first]

    def span(self, start: int, count: int, stride: int = 1) -> list[int]:
        assert start >= self._first
        start -= self._first
        return self._values[start : start + count * stride : stride]


@dataclass(frozen=True)
class Line:
    """A least-squares line through counts."""

    mean: int  #: Its level at the middle.
    slope: int  #: Sixteenths of a level a sample.


def fit_line(counts: Sequence[int]) -> Line:
    n = len(counts)
    moment = sum(map(mul, range(1 - n, n, 2), counts))
    return Line(mean=sum(counts) * 8 // n, slope=moment * 6 * 8 * p.FINE // (n * (n * n - 1)))


def line_errors(rows: NDArray[np.int64]) -> list[int]:
    """The mean squared error of a line through each row of counts, in levels squared."""
    n = rows.shape[1]
    total, moment = rows.sum(axis=1), rows @ np.arange(1 - n, n, 2)
    residual = n * (rows * rows).sum(axis=1) - total * total - moment * moment // (n * n - 1) * 3
    errors: list[int] = np.minimum(residual * 64 // (n * n), p.MAX_ERROR).tolist()
    return errors


class Series:
    """A median filter over the last few values of a parameter. Its median is 0 while empty."""

    def __init__(self, length: int = p.SERIES) -> None:
        self._values: deque[int] = deque(maxlen=length)
        self.median = 0

    def add(self, value: int) -> None:
        self._values.append(value)
        self.median = median(self._values)

    def clear(self) -> None:
        self._values.clear()
        self.median = 0

    @property
    def ready(self) -> bool:
        return len(self._values) >= p.SERIES_READY
