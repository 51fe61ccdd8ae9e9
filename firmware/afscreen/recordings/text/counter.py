"""Columns that number the samples or the packets. A skipped number is lost samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from afscreen.recordings.channel import Floats, warn_once, with_holes
from afscreen.recordings.limits import MAX_FS_HZ, check_duration
from afscreen.recordings.text.packets import LOST_SAMPLES
from afscreen.recordings.text.timeline import backwards
from afscreen_gateware.common.arrays import Indices, Mask

#: A counter of two bits takes its usual step three times in four, and fewer with losses.
_USUAL_STEP_SHARE = 0.6
#: The share of its numbers that stand for the usual count of rows.
_USUAL_ROWS_SHARE = 0.9
#: Fewer changes show no pattern.
_MIN_CHANGES = 8
#: A counter that starts again at no power of two must do so this often, or it was reset.
_MIN_WRAPS = 3
#: What runs as far as this before it starts again may be a clock, and is taken as rising.
_MAX_MODULUS = 2**16


@dataclass(frozen=True)
class Counter:
    """
    Attributes:
        step: From one number to the next.
        rows: That each number stands for.
        modulus: Where it starts again, if it has been seen to.
    """

    index: int
    step: float
    rows: int
    modulus: float | None

    @classmethod
    def of(cls, index: int, numbers: Floats) -> Self | None:
        """None if the column does not count."""
        rows = np.flatnonzero(np.isfinite(numbers))
        rows = rows[np.diff(numbers[rows], prepend=np.nan) != 0]
        changes = numbers[rows]
        if rows.size < _MIN_CHANGES or np.any(changes != np.rint(changes)):
            return None
        steps, sizes = np.diff(changes), np.diff(rows)
        step, size = float(np.median(steps)), int(np.median(sizes))
        if np.mean(steps == step) < _USUAL_STEP_SHARE or np.mean(sizes == size) < _USUAL_ROWS_SHARE:
            return None
        modulus = float(np.ptp(changes)) + step
        wraps = np.count_nonzero(steps < -modulus / 2)
        restarts = np.count_nonzero(steps < 0)
        if step <= 0 or wraps < restarts / 2 or (restarts and changes.min() > modulus):
            return None
        wrapping = wraps >= _MIN_WRAPS or (wraps and _is_power_of_two(modulus))
        wrapping = wrapping and modulus < _MAX_MODULUS
        return cls(index, step, size, modulus if wrapping else None)

    @property
    def reach(self) -> float:
        """A loss of this many samples or more may escape it."""
        return (self.modulus or np.inf) / self.step * self.rows

    def fill(
        self, batches: Iterator[tuple[Floats, Floats, Floats]], warnings: list[str]
    ) -> Iterator[tuple[Floats, Floats]]:
        """From numbers, times and values to times and values, with a row for each lost sample.

        A single lost sample is bridged.
        """
        last = np.nan
        for numbers, times_s, values in batches:
            rows = np.flatnonzero(np.isfinite(numbers))
            lost = np.zeros(values.size, np.intp)
            rows = rows[~self._is_garbled(np.r_[last, numbers[rows]])[1:]]
            lost[rows] = self._lost(np.diff(numbers[rows], prepend=last), np.diff(rows, prepend=-1))
            last = numbers[rows[-1]] if rows.size else last
            if lost.any():
                warn_once(warnings, LOST_SAMPLES)
            single = np.flatnonzero(lost[1:] == 1) + 1
            values = np.insert(values, single, (values[single - 1] + values[single]) / 2)
            times_s = np.insert(times_s, single, times_s[single])
            lost[single] = 0
            lost = np.insert(lost, single, 0)
            for times_block, block in zip(
                with_holes(times_s, lost), with_holes(values, lost), strict=True
            ):
                yield _filled_backwards(times_block, block), block

    def _is_garbled(self, numbers: Floats) -> Mask:
        """A number that is out of line between two that agree."""
        odd = np.zeros(numbers.size, np.bool_)
        before, across = numbers[1:-1] - numbers[:-2], numbers[2:] - numbers[:-2]
        if self.modulus:
            before, across = before % self.modulus, across % self.modulus
        in_line = (before >= 0) & (before <= across)
        odd[1:-1] = ~in_line & (across >= 0) & (across <= 2 * self.step)
        return odd

    def _lost(self, steps: Floats, rows_between: Indices) -> Indices:
        steps = np.nan_to_num(steps)
        if self.modulus:
            steps %= self.modulus
        for index in np.flatnonzero(steps < 0):
            if not _is_power_of_two(self.step - steps[index]):
                raise backwards()
            steps[index] = self.step
        check_duration(steps.sum() / self.step * self.rows / MAX_FS_HZ)
        skipped = np.rint(steps / self.step).astype(np.intp) - 1
        if self.rows == 1:  # A garbled line has no number, but has kept its place.
            skipped -= rows_between - 1
        return skipped.clip(0) * self.rows


def _is_power_of_two(number: float) -> bool:
    return number >= 2 and int(number).bit_count() == 1


def _filled_backwards(times_s: Floats, values: Floats) -> Floats:
    """Lost samples take the next stamp: they were due before the packet that has it."""
    rows = np.flatnonzero(np.isfinite(values))
    holes = np.flatnonzero((np.isnan(values) & np.isnan(times_s))[: rows.max(initial=0)])
    times_s[holes] = times_s[rows[np.searchsorted(rows, holes)]]
    return times_s
