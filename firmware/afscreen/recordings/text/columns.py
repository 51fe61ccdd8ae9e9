"""From lines to columns of numbers, forgiving the odd line that is not a sample."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats
from afscreen.recordings.text.cells import Notation, bare
from afscreen.recordings.text.layout import Layout, is_blank
from afscreen.recordings.text.time_column import TimeColumn

#: A serial line garbles the odd sample. More than this means that the layout was misjudged.
_MAX_GARBLED_SHARE = 0.02
_ALWAYS_FORGIVEN = 3
#: Rows enough to tell what each column is.
_SURVEY_ROWS = 5000
#: Enough for a count of rows to pass 1,000, which shows how thousands are written.
_NOTATION_ROWS = 1200
_GARBLED = "\ufffd"


class Columns:
    """`survey` holds the first values of each column."""

    def __init__(self, layout: Layout, lines: Sequence[str], warnings: list[str]) -> None:
        self._layout = layout
        self._warnings = warnings
        self._repeats = {line for line in lines[: layout.start] if re.search("[A-Za-z]{2}", line)}
        self._line = layout.start + 1
        self._garbled_note: str | None = None
        body = [line for line in lines[layout.start :] if not is_blank(line)]
        live = [line for line in body if not line.rstrip().endswith("!")] or body
        rows = self._rows(live[:_SURVEY_ROWS])
        spread = rows[:_NOTATION_ROWS] + self._rows(live[:: max(1, len(live) // _NOTATION_ROWS)])
        self.notations = {
            index: Notation.of([bare(row[index]) for row in spread]) for index in layout.columns
        }
        self.survey = {
            index: notation.read([row[index] for row in rows])[0]
            for index, notation in self.notations.items()
        }

    def read(
        self, batches: Iterator[list[str]], column: int, time: TimeColumn | None, flags: list[int]
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each batch's times (NaN if there are none) and values."""
        wanted = [column, *flags, *([time.index] if time else [])]
        for lines in batches:
            columns = self._read_tidy(lines) or self._read_untidy(lines, wanted)
            values = columns[column]
            for flag in flags:
                values[columns[flag] > 0] = np.nan
            self._line += len(lines)
            yield columns[time.index] if time else np.full(values.size, np.nan), values

    def _read_tidy(self, lines: list[str]) -> dict[int, Floats] | None:
        """Several times faster, for a batch of nothing but plain numbers in full rows."""
        split, plain = self._layout.split, set(self.notations.values()) == {Notation()}
        if split.stamped or not plain or not any(map(str.strip, lines)):
            return None
        delimiter = None if split.delimiter in ("", " ") else split.delimiter
        try:
            table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        table[np.isinf(table)] = np.nan
        return dict(enumerate(table.T.copy())) if table.shape[1] == self._layout.width else None

    def _read_untidy(self, lines: list[str], wanted: list[int]) -> dict[int, Floats]:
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
            self._forgive(len(garbled), len(rows), self._line + kept[garbled[0]])
        while garbled and garbled.pop() == end - 1:  # A footer is not a missing sample.
            end -= 1
        return {index: values[:end] for index, (values, _) in columns.items()}

    def _column(self, rows: Sequence[Sequence[str]], index: int) -> tuple[Floats, list[int]]:
        return self.notations[index].read([row[index] for row in rows])

    def _rows(self, lines: Sequence[str]) -> list[list[str]]:
        width = self._layout.width
        return [
            row if len(row) == width else self._refit(row) for row in map(self._layout.split, lines)
        ]

    def _refit(self, row: list[str]) -> list[str]:
        """Only empty cells, or text after the values, may be absent or spare."""
        width, needed = self._layout.width, max(self._layout.columns) + 1
        if row and bare(row[-1]) == "!":
            return (row[:-1] + ["!"] * width)[:width]
        if len(row) < needed or any(re.search(r"\d", cell) for cell in row[width:]):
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
