"""Works out the converter's reference from the samples themselves.

The Arduino measures against its own supply, which is 5 V give or take 5 %. The amplifier has a
regulated 3.3 V, and shows it in two ways: its output never passes 3.3 V, and since it lets no DC
through, its mean is half of that. Either gives the scale, with no extra wire and with any sketch.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from afscreen_device.ecg.frontend import (
    ADC_REFERENCE_MV,
    GAP,
    HIGH_RAIL_COUNTS,
    MV_PER_COUNT,
    REST_COUNTS,
    SAMPLE_RATE_HZ,
)
from afscreen_device.ecg.samples import SampleBlock

#: USB's 4.75 to 5.25 V, and 2 % more for the 3.3 V regulator. A level that would mean a supply
#: outside this is a fault of the signal, and is not used.
MIN_SUPPLY_MV = 4650
MAX_SUPPLY_MV = 5350
#: Long enough to hold a whole screen, and short enough to follow a supply that drifts.
MEMORY_S = 120
#: After power or contact comes, the high-pass filter takes this long to bring the mean to rest.
_SETTLE_S = 2

_LOWEST_RAIL = round(HIGH_RAIL_COUNTS * ADC_REFERENCE_MV / MAX_SUPPLY_MV)
_HIGHEST_RAIL = round(HIGH_RAIL_COUNTS * ADC_REFERENCE_MV / MIN_SUPPLY_MV)

# Samples pile up at a rail. A rounded crest spends less time in its top two counts than in the
# eight below them; a rail must hold twice as many, and at least 20 ms of them.
_TOP_COUNTS = 2
_CREST_COUNTS = 10
_PILE_RATIO = 2
_MIN_PILE_SAMPLES = 5


class Scale(NamedTuple):
    """Millivolts at the skin are `(counts - rest_counts) * mv_per_count`."""

    mv_per_count: float
    rest_counts: float


class _Second(NamedTuple):
    mean_counts: float | None  # None if contact was broken in it, or just before it.
    high_counts: NDArray[np.int16]  # The samples that could be at the upper rail, or near it.


class SupplyMeter:
    """Follows one board. Until it has seen a rail or a settled second, it assumes 5 V."""

    def __init__(self) -> None:
        self._rail_counts = HIGH_RAIL_COUNTS
        self._seconds: deque[_Second] = deque(maxlen=MEMORY_S)
        self._blocks: list[SampleBlock] = []
        self._samples = 0
        self._contact_s = 0

    @property
    def scale(self) -> Scale:
        stretch = self._rail_counts / HIGH_RAIL_COUNTS
        return Scale(MV_PER_COUNT / stretch, REST_COUNTS * stretch)

    @property
    def supply_v(self) -> float:
        return ADC_REFERENCE_MV / 1000 * HIGH_RAIL_COUNTS / self._rail_counts

    def observe(self, block: SampleBlock) -> None:
        self._blocks.append(block)
        self._samples += len(block)
        if self._samples >= SAMPLE_RATE_HZ:
            self._seconds.append(self._summary())
            self._blocks, self._samples = [], 0
            self._rail_counts = self._find_rail()

    def _summary(self) -> _Second:
        counts = np.concatenate([block.counts for block in self._blocks])
        lead_off = np.concatenate([block.lead_off for block in self._blocks])
        has_contact = not (lead_off.any() or GAP in counts)
        self._contact_s = self._contact_s + 1 if has_contact else 0
        is_settled = self._contact_s > _SETTLE_S
        high = counts[(counts > _LOWEST_RAIL - _CREST_COUNTS) & (counts <= _HIGHEST_RAIL)]
        return _Second(float(counts.mean()) if is_settled else None, high)

    def _find_rail(self) -> int:
        """The count at 3.3 V: where the signal was cut off if it was, or else twice its mean."""
        high = np.concatenate([second.high_counts for second in self._seconds])
        top = int(high.max(initial=0))
        piled = int(np.count_nonzero(high > top - _TOP_COUNTS))
        below = int(np.count_nonzero(high > top - _CREST_COUNTS)) - piled
        if top >= _LOWEST_RAIL and piled >= max(_MIN_PILE_SAMPLES, _PILE_RATIO * below):
            return top
        means = [second.mean_counts for second in self._seconds if second.mean_counts is not None]
        by_mean = round(sum(means) / len(means) * HIGH_RAIL_COUNTS / REST_COUNTS) if means else 0
        return max(top, by_mean if _LOWEST_RAIL <= by_mean <= _HIGHEST_RAIL else HIGH_RAIL_COUNTS)
