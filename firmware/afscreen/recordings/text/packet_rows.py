"""Tables with a packet on each row: a stamp or a number, then samples that follow each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Self

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats
from afscreen.recordings.text.cells import Notation, bare
from afscreen.recordings.text.counter import Counter
from afscreen.recordings.text.layout import Splitter, find_delimiter, is_blank, is_value
from afscreen.recordings.text.timeline import rises

#: Enough rows to see which way the samples run.
_MIN_ROWS = 8
_SURVEY_ROWS = 300
#: A stamp, a second clock, a packet number and a length; or a heart rate and a note.
_MAX_AROUND = 4
#: Along the rows, steps must be this much smaller than down the columns.
_SMOOTHER = 0.7


@dataclass(frozen=True)
class PacketRows:
    """A row's `leading` and `trailing` cells are about its packet, and the rest are samples."""

    split: Splitter
    leading: int
    trailing: int

    @classmethod
    def of(cls, lines: Sequence[str]) -> Self | None:
        """None for a table whose samples run down its columns."""
        filled = [line for line in lines[: 4 * _SURVEY_ROWS] if not is_blank(line)]
        filled = filled[len(filled) // 4 :][:_SURVEY_ROWS]
        split = Splitter(find_delimiter(filled))
        rows = [row for row in (_cells(split, line) for line in filled) if row and is_value(row[0])]
        if len(rows) < _MIN_ROWS:
            return None
        width = int(np.quantile([len(row) for row in rows], 0.1))
        rows = [row for row in rows if len(row) >= width]
        if width < 2:
            return None
        columns = [_numbers([row[index] for row in rows]) for index in range(width)]
        ends = [
            _numbers([row[-1 - back] for row in rows]) for back in range(min(width, _MAX_AROUND))
        ]
        trailing = _trailing_columns(columns, ends)
        leading = leading_columns(columns[: width - trailing], ends[trailing])
        if leading is None:
            return None
        if not any(np.nanmax(column) > np.nanmin(column) for column in columns[:leading]):
            if len(rows) < _SURVEY_ROWS // 4:
                return None
            raise along_rows()
        return cls(split, leading, trailing)

    def rows(self, batches: Iterator[list[str]]) -> Iterator[list[str]]:
        """A line for each sample, with its packet's cells."""
        for lines in batches:
            yield [row for line in lines for row in self._unpack(line)]

    def _unpack(self, line: str) -> list[str]:
        cells = _cells(self.split, line)
        if len(cells) <= self.leading or line.lstrip().startswith("#"):
            return [line]
        about, samples = "\t".join(cells[: self.leading]), cells[self.leading :]
        if not is_value(cells[0]):
            return ["\t".join(cells)]  # A header, which names the samples by their first.
        return [f"{about}\t{sample}" for sample in samples[: len(samples) - self.trailing]]


def leading_columns(columns: Sequence[Floats], lasts: Floats) -> int | None:
    """How many come before the samples, if those run along the rows. `lasts` end each row."""
    leading = _about_packet(columns)
    along = len(columns) - leading > 1 and _runs_along(np.array(columns[leading:]).T, lasts)
    return leading if along else None


def along_rows() -> AfscreenError:
    return AfscreenError("its samples seem to run along the rows: save them one to a row")


def _cells(split: Splitter, line: str) -> list[str]:
    cells = [bare(cell) for cell in split(line)]
    while cells and not cells[-1]:  # A short packet may be padded.
        cells.pop()
    return cells


def _numbers(cells: Sequence[str]) -> Floats:
    return Notation.of(cells).read(cells)[0]


def _about_packet(columns: Sequence[Floats]) -> int:
    return len(list(takewhile(_is_about_packet, columns[:_MAX_AROUND])))


def _trailing_columns(columns: Sequence[Floats], ends: Sequence[Floats]) -> int:
    """The last sample is the one of a row's last cells that the next row carries on from."""
    firsts = columns[min(_about_packet(columns), len(columns) - 1)][1:]
    steps = (np.abs(firsts - end[:-1]) for end in ends)
    usual = [np.nanmean(step) if np.isfinite(step).mean() > 0.5 else np.inf for step in steps]
    # Mains hum can bring an earlier sample a little nearer than the last.
    return next(back for back, step in enumerate(usual) if step <= 2 * min(usual))


def _is_about_packet(column: Floats) -> bool:
    known = column[np.isfinite(column)]
    return bool(known.size and (rises(known) or not np.ptp(known) or Counter.of(0, known)))


def _runs_along(samples: Floats, lasts: Floats) -> bool:
    """Whether each sample carries on from the one before it, rather than from the cell above."""
    steps = (np.diff(samples, axis=0), np.diff(samples, axis=1), samples[1:, 0] - lasts[:-1])
    if not all(np.isfinite(each).mean() > 0.5 for each in steps):
        return False
    down, across, onward = (np.nanmean(np.abs(each)) for each in steps)
    return bool(max(across, onward) < _SMOOTHER * down)
