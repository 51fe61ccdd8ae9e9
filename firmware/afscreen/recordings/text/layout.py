"""Working out a table's delimiter, its columns, and where its samples start."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from afscreen.errors import AfscreenError
from afscreen.recordings.names import known_words
from afscreen.recordings.text.cells import MISSING, bare, is_clock, is_number
from afscreen.recordings.text.lines import MAX_COLUMNS
from afscreen.recordings.unit import parse_unit

#: What the Arduino serial monitor puts between its time stamp and the line.
ARROW = "->"
_SPACES = " "
_ONE_COLUMN = ""
#: Enough lines to outvote titles, footers and noise.
_SAMPLE_LINES = 400
_MIN_SAMPLE_LINES = 20
#: A title may be a number, but three such lines in a row are samples.
_RUN = 3
_MAX_PREAMBLE_LINES = 1000
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Splitter:
    delimiter: str
    stamped: bool = False  # By the serial monitor; the stamp becomes the first cell.

    def __call__(self, line: str) -> list[str]:
        if not self.stamped:
            return self._cells(line)
        stamp, arrow, rest = line.partition(ARROW)
        return [stamp, *self._cells(rest)] if arrow else ["", *self._cells(line)]

    def _cells(self, line: str) -> list[str]:
        if self.delimiter == _ONE_COLUMN:
            return [line]
        if self.delimiter == _SPACES:
            return line.split()
        if '"' not in line:
            return line.split(self.delimiter)
        try:
            return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]


@dataclass(frozen=True)
class Layout:
    """`columns` are those that hold values, of `width` in all; `start` is their first line."""

    split: Splitter
    width: int
    columns: tuple[int, ...]
    start: int


def is_blank(line: str) -> bool:
    """Also a row of empty cells, a comment, and a time stamp on nothing."""
    line = line.strip()
    if line.startswith("#"):
        return line.casefold() not in MISSING
    return line != '""' and (not line.strip(' \t,;|"') or line.endswith(ARROW))


def telling_lines(lines: Sequence[str]) -> list[str]:
    """Some lines from the second half, which is past any preamble. Lead-off tells little."""
    for some in (_spaced(lines, 4 * _SAMPLE_LINES), lines):
        filled = [line for line in some if not is_blank(line)]
        touched = [line for line in filled if not line.rstrip().endswith("!")]
        if len(touched) > _SAMPLE_LINES:
            break
    telling = touched if len(touched) > _MIN_SAMPLE_LINES else filled
    return _spaced(telling[len(telling) // 2 :], _SAMPLE_LINES)


def _spaced(lines: Sequence[str], count: int) -> list[str]:
    """By an odd stride, which is out of step with most packets."""
    return list(lines[:: len(lines) // count | 1])


def find_layout(lines: Sequence[str]) -> Layout:
    sample = telling_lines(lines)
    stamped = mostly(
        [is_clock(bare(line.partition(ARROW)[0])) and ARROW in line for line in sample]
    )
    bodies = [line.rpartition(ARROW)[2].strip(" ") for line in sample]
    layout = _layout(lines, sample, Splitter(find_delimiter(bodies), stamped))
    if layout.split.delimiter == "," and _is_decimal_comma(bodies, lines[: layout.start]):
        return _layout(lines, sample, Splitter(_ONE_COLUMN, stamped))
    return layout


def mostly(votes: Sequence[bool]) -> bool:
    return sum(votes) > len(votes) / 2


def find_delimiter(lines: Sequence[str]) -> str:
    for delimiter in "\t;|":
        if mostly([delimiter in line for line in lines]):
            return delimiter
    spaced = [line.split() for line in lines]
    if mostly([len(cells) > 1 and all(map(_is_whole_value, cells)) for cells in spaced]):
        return _SPACES
    # A decimal comma is absent from whole numbers, so a few commas are enough to look closer.
    if sum("," in line for line in lines) > len(lines) / 10:
        return ","
    return _SPACES if mostly([len(cells) > 1 for cells in spaced]) else _ONE_COLUMN


def is_value(cell: str) -> bool:
    return is_number(bare(cell)) or is_clock(bare(cell))


def _is_whole_value(cell: str) -> bool:
    return is_value(cell) and not cell.endswith(",") and not cell.startswith(",")


def _layout(lines: Sequence[str], sample: Sequence[str], split: Splitter) -> Layout:
    rows = [split(line) for line in sample]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise AfscreenError("it has several long rows of numbers: save one lead, or use columns")
    cells = [[bare(row[column]) for row in rows if column < len(row)] for column in range(width)]
    # A column that is filled only once a packet may be empty in all the sampled lines.
    for column in range(width):
        if not any(cells[column]):
            run = map(split, lines[len(lines) // 2 :][:_MAX_PREAMBLE_LINES])
            cells[column] += [bare(row[column]) for row in run if len(row) == width]
    columns = tuple(column for column in range(width) if _holds_values(cells[column]))
    if len(columns) > split.stamped:
        key = min(columns[split.stamped :], key=lambda c: mostly([not cell for cell in cells[c]]))
        filled = [i for i, line in enumerate(lines[:_MAX_PREAMBLE_LINES]) if not is_blank(line)]
        is_data = [_is_data(split(lines[index]), key) for index in filled]
        for position, index in enumerate(filled):
            if all(is_data[position : position + _RUN]):
                return Layout(split, width, columns, index)
    raise AfscreenError("no samples were found in it: it needs a column of numbers")


def _holds_values(cells: Sequence[str]) -> bool:
    present = [cell for cell in cells if cell.casefold() not in MISSING]
    return mostly([is_value(cell) for cell in present]) if present else any(cells)


def _is_data(cells: Sequence[str], column: int) -> bool:
    if cells and bare(cells[-1]) == "!":
        return True
    if column >= len(cells):
        return False
    cell = bare(cells[column])
    if cell.casefold() in MISSING:  # A header may have an empty cell, or a dash for no unit.
        return bool(cell.strip("-")) or cells == ['""'] or (column > 0 and is_value(cells[0]))
    return is_value(cell)


def _is_decimal_comma(sample: Sequence[str], preamble: Sequence[str]) -> bool:
    """Whether `1,350` is one number or two."""
    numbers = [line for line in sample if _DECIMAL_COMMA.fullmatch(line)]
    if len(numbers) < 0.9 * sum(line.casefold() not in MISSING for line in sample):
        return False
    pairs = [line.partition(",")[::2] for line in numbers]
    if any(map(_counts_up, zip(*pairs, strict=True))):
        return False  # A time or a sample number, beside a value.
    header = next((line for line in reversed(preamble) if not is_blank(line)), None)
    names = [name for name in map(bare, Splitter(",")(header or "")) if name]
    names_two = len(names) > 1 and parse_unit(names[-1]) is None
    if names_two and all(any(known_words(name)) for name in names):
        return False
    if any(whole == "-0" or re.match(r"0\d", fraction) for whole, fraction in pairs):
        return True
    if header is None:
        raise AfscreenError(
            f"'{numbers[0]}' could be one number or two: add a header line that names each column"
        )
    return not names_two


def _counts_up(cells: Sequence[str]) -> bool:
    """Rows of one packet may share a number, and a counter may start again once."""
    numbers = [float(cell) for cell in cells if cell[-1:].isdigit()]
    changes = [after > before for before, after in pairwise(numbers) if after != before]
    return sum(changes) >= min(_MIN_SAMPLE_LINES, len(cells) / 2) and changes.count(False) <= 1
