"""A stretch of ECG as it was sampled: enough to compute its result again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from afscreen_device.ecg.frontend import GAP, MV_PER_COUNT, REST_COUNTS

#: The amplifier swings to a rail before lead-off is reported, and takes a moment to come back.
MASK_BEFORE_S = 0.1
MASK_AFTER_S = 0.4

_TOP_COUNT = np.iinfo(np.int16).max
_FINEST_MV_PER_COUNT = 0.0005  # Holds a file's whole microvolts exactly, over 16 mV.
#: A value is wild if it is this many times the span of the middle 80% away from that middle.
#: Such a span holds the baseline, and an R wave may be 20 times as tall.
_WILD_SPANS = 50
#: Fewer samples than this have no usual range.
_MIN_JUDGED_SAMPLES = 100


@dataclass(frozen=True, eq=False)
class Capture:
    """Raw counts, `GAP` where a sample was lost, with the lead-off bits of each sample."""

    counts: NDArray[np.int16]
    lead_off: NDArray[np.uint8]
    fs: float
    mv_per_count: float = MV_PER_COUNT
    rest_counts: float = REST_COUNTS

    @classmethod
    def from_mv(cls, ecg_mv: NDArray[np.float64], fs: float) -> Self:
        """Quantise a file's signal, unclipped and at its own rate.

        A wild value would make every count coarser, so it is kept as a lost sample.
        """
        present = np.isfinite(ecg_mv)
        present[present] = ~_is_wild(ecg_mv[present])
        values = ecg_mv[present]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
        step = max(_FINEST_MV_PER_COUNT, (high - low) / _TOP_COUNT)
        counts = np.full(ecg_mv.size, GAP, np.int16)
        counts[present] = np.rint((values - low) / step)
        return cls(counts, np.zeros(ecg_mv.size, np.uint8), fs, step, -low / step)

    @classmethod
    def gap(cls, samples: int, fs: float) -> Self:
        """A stretch in which every sample was lost."""
        return cls(np.full(samples, GAP, np.int16), np.zeros(samples, np.uint8), fs)

    @classmethod
    def join(cls, pieces: Sequence[Self]) -> Self:
        """Pieces of one source that follow on from each other."""
        counts = np.concatenate([piece.counts for piece in pieces])
        lead_off = np.concatenate([piece.lead_off for piece in pieces])
        return replace(pieces[-1], counts=counts, lead_off=lead_off)

    @property
    def duration_s(self) -> float:
        return self.counts.size / self.fs

    @property
    def ecg_mv(self) -> NDArray[np.float64]:
        """Millivolts at the skin; NaN for a lost sample, and in and around lead-off."""
        ecg_mv = (self.counts.astype(np.float64) - self.rest_counts) * self.mv_per_count
        ecg_mv[self.counts == GAP] = np.nan
        before, after = round(MASK_BEFORE_S * self.fs), round(MASK_AFTER_S * self.fs)
        edges = np.flatnonzero(np.diff(self.lead_off != 0, prepend=False, append=False))
        for start, end in edges.reshape(-1, 2):
            ecg_mv[max(0, start - before) : end + after] = np.nan
        return ecg_mv


def _is_wild(values_mv: NDArray[np.float64]) -> NDArray[np.bool_]:
    finest_range_mv = _FINEST_MV_PER_COUNT * _TOP_COUNT
    if values_mv.size < _MIN_JUDGED_SAMPLES or np.ptp(values_mv) <= finest_range_mv:
        return np.zeros(values_mv.size, np.bool_)
    low, high = np.percentile(values_mv, [10, 90]).tolist()
    reach_mv = max(finest_range_mv, _WILD_SPANS * (high - low))
    return np.asarray((values_mv < low - reach_mv) | (values_mv > high + reach_mv))
