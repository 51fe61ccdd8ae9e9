"""From lines to columns of numbers, forgiving the odd line that is not a sample."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats
from afscreen.recordings.text.cells import Notation, bare
from afscreen.recordings.text.layout import Layout, is_blank

#: A serial line garbles the odd sample. More than this means that the layout was misjudged.
_MAX_GARBLED_SHARE = 0.02
_ALWAYS_FORGIVEN = 3
#: Rows enough to tell what each column is.
_SURVEY_ROWS = 5000
#: Enough for a count of rows to pass 1,000, which shows how thousands are written.
_NOTATION_ROWS = 1200
#: Enough for a minute at 1,000 Hz, to see what a column looks like.
_START_ROWS = 60_000
_OPENS_ARRAY = re.compile(r"""(["'\w] ?[:=]|^)\s*\[\s*[-\d.]*$""")
_GARBLED = "\ufffd"


class Columns:
    """A `Table` of text. `lines` is its first batch, and `named` the width of its header."""

    def __init__(
        self,
        layout: Layout,
        named: int,
        lines: list[str],
        rest: Iterator[list[str]],
        warnings: list[str],
    ) -> None:
        self._layout = layout
        self._batches = chain([lines[layout.start :]], rest)
        self._warnings = warnings
        self._repeats = {line for line in lines[: layout.start] if re.search("[A-Za-z]{2}", line)}
        self._line = layout.start + 1
        self._garbled_note: str | None = None
        body = [line for line in lines[layout.start :] if not is_blank(line)]
        self._live = [line for line in body if not line.rstrip().endswith("!")] or body
        self._widest = max(layout.width, named or self._widest_sound_row())
        rows = self._rows(self._live[:_SURVEY_ROWS])
        spaced = self._live[:: max(1, len(self._live) // _NOTATION_ROWS)]
        spread = rows[:_NOTATION_ROWS] + self._rows(spaced)
        self._notations = {
            index: Notation.of([bare(row[index]) for row in spread]) for index in layout.columns
        }
        self.clocks = {index for index, notation in self._notations.items() if notation.clock}
        self.survey = {index: self._column(rows, index)[0] for index in layout.columns}

    def start(self, column: int) -> Floats:
        return self._column(self._start_rows, column)[0]

    def read(self, columns: Sequence[int]) -> Iterator[dict[int, Floats]]:
        for lines in self._batches:
            batch = self._read_tidy(lines) or self._read_untidy(lines, columns)
            self._line += len(lines)
            yield batch

    @cached_property
    def _start_rows(self) -> list[list[str]]:
        return self._rows(self._live[:_START_ROWS])

    def _widest_sound_row(self) -> int:
        """With no header: whether longer rows hold something more, or are two rows run together.

        In sound rows, the last common cell varies within the range that it has in the others.
        """
        width, last = self._layout.width, self._layout.columns[-1]
        rows = [self._layout.split(line) for line in self._live[:_SURVEY_ROWS]]
        longer = [row for row in rows if len(row) > width]
        usual, odd = (
            Notation().read([row[last] for row in some])[0]
            for some in ([row for row in rows if len(row) == width], longer)
        )
        if np.unique(odd).size <= _ALWAYS_FORGIVEN or not np.isfinite(usual).any():
            return width
        within = (odd >= np.nanmin(usual)) & (odd <= np.nanmax(usual))
        return max(map(len, longer)) if within.mean() > 0.9 else width

    def _read_tidy(self, lines: list[str]) -> dict[int, Floats] | None:
        """Several times faster, for a batch of nothing but plain numbers in full rows."""
        split, plain = self._layout.split, set(self._notations.values()) == {Notation()}
        if split.stamped or not plain or not any(map(str.strip, lines)):
            return None
        delimiter = None if split.delimiter in ("", " ") else split.delimiter
        try:
            table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        table[np.isinf(table)] = np.nan
        return dict(enumerate(table.T.copy())) if table.shape[1] == self._layout.width else None

    def _read_untidy(self, lines: list[str], wanted: Sequence[int]) -> dict[int, Floats]:
        """The first of the wanted columns is the signal."""
        kept = [
            index
            for index, line in enumerate(lines)
            if (line[-1:].isdigit() and line[0] != "#") or not is_blank(line)
            if line not in self._repeats
        ]
        rows = self._rows([lines[index] for index in kept])
        columns = {index: self._column(rows, index) for index in wanted}
        garbled, end = columns[wanted[0]][1], len(rows)
        if garbled:
            if any(_OPENS_ARRAY.search(lines[kept[row]]) for row in garbled if row):
                raise AfscreenError("it has several arrays, which are not one signal: save one")
            self._forgive(len(garbled), len(rows), self._line + kept[garbled[0]])
        while garbled and garbled.pop() == end - 1:  # A footer is not a missing sample.
            end -= 1
        return {index: values[:end] for index, (values, _) in columns.items()}

    def _column(self, rows: Sequence[Sequence[str]], index: int) -> tuple[Floats, list[int]]:
        return self._notations[index].read([row[index] for row in rows])

    def _rows(self, lines: Sequence[str]) -> list[list[str]]:
        width = self._layout.width
        return [
            row if len(row) == width else self._refit(row) for row in map(self._layout.split, lines)
        ]

    def _refit(self, row: list[str]) -> list[str]:
        """Cells after the values may be absent. A spare number needs a column to belong to."""
        width, needed = self._layout.width, max(self._layout.columns) + 1
        if row and bare(row[-1]) == "!":
            return (row[:-1] + ["!"] * width)[:width]
        if len(row) < needed or any(re.search(r"\d", cell) for cell in row[self._widest :]):
            return [_GARBLED] * width
        return (row + [""] * width)[:width]

    def _forgive(self, garbled: int, rows: int, first_line: int) -> None:
        if garbled > max(_ALWAYS_FORGIVEN, _MAX_GARBLED_SHARE * rows):
            raise AfscreenError(
                f"{garbled:,} lines, from line {first_line:,}, are not samples like the rest: "
                "correct or remove them"
            )
        if not self._garbled_note:
            self._garbled_note = f"line {first_line:,} is not a sample; such lines count as missing"
            self._warnings.append(self._garbled_note)
