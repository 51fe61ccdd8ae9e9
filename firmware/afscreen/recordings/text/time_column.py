"""Which column tells the time, and in what unit."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from afscreen.recordings.channel import Floats
from afscreen.recordings.limits import DAY_S
from afscreen.recordings.names import name_words, names_counter, names_time
from afscreen.recordings.text.timeline import rough_step, strays

_UNITS = {
    "min": (60.0, r"mins?|minutes?|minutos?|minuten"),
    "s": (1.0, r"s|secs?|seconds?|seg|segundos?|sek|sekunden?|secondes?|secondi|сек|秒"),
    "ms": (1e-3, r"ms|msecs?|millis|millisecs?|mill?ise\w+|мс|\w*毫秒|ミリ秒"),
    "µs": (1e-6, r"us|μs|usecs?|micros|mi[ck]rose\w+|мкс"),
    "ns": (1e-9, r"ns|nanos\w*"),
}
#: A unit that is not named is the one that gives a rate in this range. It spans less than the
#: factor of 1,000 between units, so at most one fits.
_GUESSED_RATES_HZ = (20, 9000)
#: No table has this many rows, so whole numbers beyond it are times since 1970.
_MAX_ROW_NUMBER = 1e9
#: Where an Arduino's millis() and micros() start again from zero, in an int and in a long.
_OVERFLOWS = (2.0**16, 2.0**32)


@dataclass
class TimeColumn:
    """`doubtful` is true if the column could as well be row numbers."""

    index: int
    unit: str
    origin: str
    wraps: tuple[float, ...]
    doubtful: bool = False
    _last: float = np.nan
    _wrapped: float = 0.0

    def seconds(self, times: Floats) -> Floats:
        """The next batch of times, carried on past midnight or a counter's overflow."""
        known, at_start = np.isfinite(times), bool(np.isnan(self._last))
        times = times.copy()
        if known.any():
            steps = np.diff(times[known], prepend=self._last)
            self._last = times[known][-1]
            jumps = [wrap * (abs(steps / wrap + 0.99) <= 0.01) for wrap in self.wraps]
            wraps = self._wrapped + np.cumsum(np.sum(jumps, axis=0))
            times[known] += wraps
            self._wrapped = wraps[-1]
        times_s = times * _UNITS[self.unit][0]
        times_s[strays(times_s, at_start)] = np.nan
        return times_s


def choose_time_column(
    rising: Mapping[int, Floats], names: Sequence[str], clocks: Container[int]
) -> TimeColumn | None:
    """The best of the columns that rise: a recorder's own clock comes before a logger's."""
    found = (
        TimeColumn(index, "s", "from its time stamps", (DAY_S,))
        if index in clocks
        else _numbered(index, names, times)
        for index, times in rising.items()
    )

    def rank(column: TimeColumn) -> tuple[bool, ...]:
        times = rising[column.index]
        shared = np.unique(times[np.isfinite(times)]).size < 0.8 * times.size
        return column.doubtful, column.index in clocks, bool(shared)

    return min(filter(None, found), key=rank, default=None)


def _numbered(index: int, names: Sequence[str], times: Floats) -> TimeColumn | None:
    """None for row numbers, and for times in steps of 1 that may be such."""
    name = names[index]
    for unit, (_, spellings) in _UNITS.items():
        if any(re.fullmatch(spellings, word) for word in name_words(name)):
            return TimeColumn(index, unit, f"from its times, in {unit}", _OVERFLOWS)
    known = times[np.isfinite(times)]
    steps = np.abs(np.diff(known))
    may_be_rows = bool(np.all(known == np.rint(known)) and np.median(known) < _MAX_ROW_NUMBER)
    if names_time(name):
        counts = np.mean(steps == 1) > 0.9 and not np.any(steps == 0)
    else:
        unnamed_among_named = not name and any(names)  # As pandas and R write their index.
        ones = np.mean(steps[steps > 0] == 1) > 0.5
        counts = may_be_rows and (ones or unnamed_among_named or names_counter(name))
    step = abs(rough_step(times))
    if counts or not step:
        return None
    for unit in ("s", "ms", "µs", "ns"):
        if _GUESSED_RATES_HZ[0] <= 1 / (step * _UNITS[unit][0]) <= _GUESSED_RATES_HZ[1]:
            doubtful = may_be_rows and unit == "ms" and not names_time(name)
            origin = f"from its times, taken as {unit}"
            return TimeColumn(index, unit, origin, _OVERFLOWS, doubtful and np.ptp(steps) == 0)
    return None
