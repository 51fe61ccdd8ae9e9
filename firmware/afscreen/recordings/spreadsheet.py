"""Excel workbooks. A sheet is read as the text that saving it with tabs would give."""

import datetime
import io
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import openpyxl

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Channel, Opener, Request
from afscreen.recordings.names import Kind, kind_of
from afscreen.recordings.source import Source, parsing
from afscreen.recordings.text import lines
from afscreen.recordings.text.cells import is_number
from afscreen.recordings.text.delimited import read_text

_KIND = "Excel workbook"
#: A sheet with fewer numbers than this in its first rows is notes or a summary.
_MIN_NUMBERS = 200
_SURVEY_ROWS = 400
_EMPTY_CELL = '""'


def read_workbook(source: Source) -> list[Opener]:
    """Each sheet of samples is a recording. Formulas give the values that were last saved."""
    with parsing(_KIND), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(source.whole()), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some writers state them wrongly.
        sheets = [sheet for sheet in book.worksheets if _holds_samples(sheet)]
    if not sheets:
        raise AfscreenError(f"it is an {_KIND} with no column of samples: check the file")
    named = [sheet for sheet in sheets if kind_of(sheet.title) is Kind.ECG]
    others = [sheet for sheet in sheets if kind_of(sheet.title) is Kind.UNKNOWN]
    return [partial(_read, sheet) for sheet in named or others or sheets]


def _holds_samples(sheet: Any) -> bool:
    start = "\t".join(islice(_lines(sheet.values), _SURVEY_ROWS))
    return sum(map(is_number, start.split("\t"))) >= _MIN_NUMBERS


def _read(sheet: Any, request: Request) -> Channel:
    channel = read_text(_chunks(_lines(sheet.values)), request)
    return replace(channel, format="Excel")


def _chunks(rows: Iterator[str]) -> Iterator[str]:
    while True:
        chunk = io.StringIO()
        with parsing(_KIND), warnings.catch_warnings(action="ignore"):
            for row in rows:
                chunk.write(f"{row}\n")
                if chunk.tell() >= lines.BATCH_CHARS // 2:
                    break
        if not chunk.tell():
            return
        yield lines.plain(chunk.getvalue())


def _lines(rows: Iterable[tuple[object, ...]]) -> Iterator[str]:
    """In a lone column, an empty row between numbers is a missing sample."""
    after_number, empty_rows = False, 0
    for row in rows:
        cells = [_text(cell) for cell in row]
        if not any(cells):
            empty_rows += 1
            continue
        lone_number = len(cells) == 1 and is_number(cells[0])
        yield from [_EMPTY_CELL if after_number and lone_number else ""] * empty_rows
        after_number, empty_rows = lone_number, 0
        yield "\t".join(cells)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        return str(cell.total_seconds())
    return "" if cell is None else " ".join(str(cell).split())
