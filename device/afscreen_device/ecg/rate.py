"""Measures the board's true sample rate against the host's clock."""

from collections import deque
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ

#: One arrival is kept for each second of samples. Two minutes follow a resonator as it warms.
_KEPT_SECONDS = 120
#: With fewer, USB latency would outweigh the error being measured.
_NEEDED_SECONDS = 6
#: A board further off than this could not hold its baud rate, so the fault is in the timing.
_MAX_ERROR = 0.03


class _Arrival(NamedTuple):
    nominal_s: float
    lag_s: float


def _slope(first: _Arrival, second: _Arrival) -> float:
    return (second.lag_s - first.lag_s) / (second.nominal_s - first.nominal_s)


class RateMeter:
    """Fits a line under the arrival times, rather than through them.

    A sample can arrive late by any amount, but never early. So the lower convex hull of the
    arrivals follows the board's clock, whatever USB or a stalled reader add.
    """

    def __init__(self) -> None:
        self.fs = float(SAMPLE_RATE_HZ)
        self._arrivals: deque[_Arrival] = deque(maxlen=_KEPT_SECONDS)

    def observe(self, samples: int, time_s: float) -> None:
        """Note that `samples` had been taken, lost ones included, by `time_s`. It must rise."""
        nominal_s = samples / SAMPLE_RATE_HZ
        arrival = _Arrival(nominal_s, time_s - nominal_s)
        if self._arrivals and int(self._arrivals[-1].nominal_s) == int(nominal_s):
            if arrival.lag_s < self._arrivals[-1].lag_s:
                self._arrivals[-1] = arrival
            return
        if len(self._arrivals) >= _NEEDED_SECONDS:
            self._fit()
        self._arrivals.append(arrival)

    def _fit(self) -> None:
        hull: list[_Arrival] = []
        for arrival in self._arrivals:
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], arrival):
                hull.pop()
            hull.append(arrival)
        middle_s = fmean(arrival.nominal_s for arrival in self._arrivals)
        drift = next(_slope(a, b) for a, b in pairwise(hull) if b.nominal_s >= middle_s)
        if abs(drift) <= _MAX_ERROR:
            self.fs = SAMPLE_RATE_HZ / (1 + drift)
