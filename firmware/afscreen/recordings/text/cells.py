"""A column's cells as numbers or as times of day, in any locale."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from afscreen.recordings.channel import Floats
from afscreen.recordings.limits import DAY_S

#: What stands for a sample that was not taken. `!` is the AD8232 demo sketch's lead-off.
MISSING = {"", "!", "-", "--", "?", "nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf"}
MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?"}  # A spreadsheet's errors.

_NUMBER = re.compile(r"[+-]?(\d{1,3}([ '’.,]\d{3})+|\d*)([.,]\d*)?(?<=[\d.,])([eE][+-]?\d+)?")
_CLOCK = re.compile(
    r"\[?(?:(?P<date>\d+[-/. ]\w+[-/. ]\d+)[T ]+)?(?:(?P<h>\d{1,3}):)?(?P<m>\d\d?):"
    r"(?P<s>\d\d(?:[.,]\d+)?) ?(?P<half>[AP]M)?(?:Z| ?[+-]\d\d:?\d\d)?\]?"
)


def bare(cell: str) -> str:
    return cell.strip(" \t\"'")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and any(map(str.isdigit, cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


@dataclass(frozen=True)
class Notation:
    """How a column writes its values: as times of day, or as numbers with this decimal mark."""

    clock: bool = False
    decimal: str = "."

    @classmethod
    def of(cls, cells: Sequence[str]) -> Self:
        if sum(map(is_clock, cells)) > sum(map(is_number, cells)):
            return cls(clock=True)
        numbers = [cell for cell in cells if is_number(cell)]
        for cell in numbers:
            if "," in cell and "." in cell:
                return cls(decimal=max(",.", key=cell.rindex))
        commas, points = (sum(mark in cell for cell in numbers) for mark in ",.")
        mark, other = ",." if commas > points else ".,"
        return cls(decimal=other if _groups_thousands(numbers, mark) else mark)

    def read(self, cells: Sequence[str]) -> tuple[Floats, list[int]]:
        """The values, NaN where there is none, and the indices of cells that made no sense."""
        if not self.clock:
            try:
                values = np.array(self._plain(cells), dtype=np.float64)
                return np.where(np.isfinite(values), values, np.nan), []
            except ValueError:
                pass
        parse = _seconds if self.clock else self._number
        known = {cell: parse(bare(cell)) for cell in set(cells)}
        values = np.array([known[cell] for cell in cells], dtype=np.float64)
        holes = np.flatnonzero(np.isnan(values)).tolist()
        return values, [index for index in holes if bare(cells[index]).casefold() not in MISSING]

    def _plain(self, cells: Sequence[str]) -> Sequence[str]:
        if self.decimal == ".":
            return cells
        return [cell.replace(".", "x").replace(",", ".") for cell in cells]

    def _number(self, cell: str) -> float:
        group = "[ '’,]" if self.decimal == "." else "[ '’.]"
        if re.match(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+(?!\d)", cell):
            cell = re.sub(group, "", cell)
        try:
            value = float(self._plain([cell])[0])
        except ValueError:
            return math.nan
        return value if math.isfinite(value) else math.nan


def _groups_thousands(numbers: Sequence[str], mark: str) -> bool:
    """True for 998, 999, 1,000: the mark is only ever where it would group, and not always."""
    marked = [cell for cell in numbers if mark in cell]
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+")
    if not marked or not all(map(grouped.fullmatch, marked)):
        return False
    plain = [cell.lstrip("+-") for cell in numbers if mark not in cell]
    return any(cell.count(mark) > 1 for cell in marked) or max(map(len, plain), default=0) == 3


def _seconds(cell: str) -> float:
    """A date counts only in ISO order. With any other, the clock is followed past midnight."""
    match = _CLOCK.fullmatch(cell)
    if not match:
        return math.nan
    hours = int(match["h"] or 0)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"] == "PM")
    try:
        days = (date.fromisoformat(match["date"] or "") - date(2000, 1, 1)).days
    except ValueError:
        days = 0
    return days * DAY_S + hours * 3600 + int(match["m"]) * 60 + float(match["s"].replace(",", "."))
