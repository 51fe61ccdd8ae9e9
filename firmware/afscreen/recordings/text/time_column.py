"""Which column tells the time, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from afscreen.recordings.channel import Floats
from afscreen.recordings.limits import DAY_S, is_supported_rate
from afscreen.recordings.text.cells import Notation
from afscreen.recordings.text.timeline import rough_step, strays
from afscreen.recordings.unit import words

_UNITS = {
    "s": (1.0, r"s|secs?|seconds?|seg|segundos?|sek|sekunden?|secondes?|secondi|сек|秒"),
    "ms": (1e-3, r"ms|msecs?|millis|mill?ise\w+|мс|\w*毫秒|ミリ秒"),
    "µs": (1e-6, r"us|μs|usecs?|micros|mi[ck]rose\w+|мкс"),
    "ns": (1e-9, r"ns|nanos\w*"),
}
_COUNTER = re.compile(r"n|no|nr|i|id|idx|index|[ií]ndice|samples?|muestras?|row|seq|count(er)?")
#: Where an Arduino's millis() and micros() start again from zero.
_COUNTER_WRAP = 2.0**32


@dataclass
class TimeColumn:
    """`unit` is None for sample numbers, and for times in steps of 1 that may be such."""

    index: int
    unit: str | None
    origin: str
    wrap: float
    numbers_samples: bool = False
    _last: float = np.nan
    _wrapped: float = 0.0

    def seconds(self, times: Floats, fs: float | None = None) -> Floats:
        """The next batch of times, carried on past midnight or a counter's overflow."""
        known, at_start = np.isfinite(times), bool(np.isnan(self._last))
        times = times.copy()
        if known.any():
            steps = np.diff(times[known], prepend=self._last)
            self._last = times[known][-1]
            wraps = self._wrapped + self.wrap * np.cumsum(abs(steps / self.wrap + 0.99) <= 0.01)
            times[known] += wraps
            self._wrapped = wraps[-1]
        times_s = times * (_UNITS[self.unit][0] if self.unit else 1 / (fs or 1))
        times_s[strays(times_s, at_start)] = np.nan
        return times_s


def choose_time_column(
    rising: Mapping[int, Floats], names: Sequence[str], notations: Mapping[int, Notation]
) -> TimeColumn | None:
    """The best of the columns that rise: a sketch's own clock comes before a logger's."""
    columns = [
        TimeColumn(index, "s", "from its time stamps", DAY_S)
        if notations[index].clock
        else _numbered(index, names[index], times)
        for index, times in rising.items()
    ]
    return min(columns, key=lambda c: (c.unit is None, notations[c.index].clock), default=None)


def _numbered(index: int, name: str, times: Floats) -> TimeColumn:
    labels = words(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))
    for unit, (_, spellings) in _UNITS.items():
        if any(re.fullmatch(spellings, word) for word in labels):
            return TimeColumn(index, unit, f"from its times, in {unit}", _COUNTER_WRAP)
    step = abs(rough_step(times))
    steps = np.abs(np.diff(times[np.isfinite(times)]))
    counts = np.mean(steps == 1) > 0.9 and not np.any(steps == 0)
    if step > 0 and not counts and not (labels and all(map(_COUNTER.fullmatch, labels))):
        # The supported rates span a factor of 20, so at most one unit fits.
        for unit, (unit_s, _) in _UNITS.items():
            if any(is_supported_rate(slack / (step * unit_s)) for slack in (0.9, 1.1)):
                return TimeColumn(index, unit, f"from its times, taken as {unit}", _COUNTER_WRAP)
    return TimeColumn(index, None, "", _COUNTER_WRAP, bool(counts))
