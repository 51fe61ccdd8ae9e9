"""A clinic's own labels: a table of recordings, their subjects and when AF began."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.evaluation.reference import patient_key
from afscreen.system.files import read_text
from afscreen.training.risk.stretch import Group

ONSETS_FILE = "onsets.csv"
# About 100,000 recordings.
MAX_BYTES = 10_000_000
_REQUIRED = ("file", "subject", "onset_s")
_NUMBERS = ("onset_s", "fs")


@dataclass(frozen=True)
class Entry:
    """A stretch before an onset with no `onset_s` ends with its recording."""

    path: Path
    subject: str
    group: Group
    onset_s: float | None = None
    fs: float | None = None
    lead: str | None = None


def read_onsets(folder: Path) -> list[Entry]:
    """An empty `onset_s` means no AF in that recording, which is far from onset if another has."""
    path = folder / ONSETS_FILE
    rows = _rows(path)
    had_af = {_subject(row) for row in rows.values() if row["onset_s"]}
    entries = []
    for line, row in rows.items():
        where, subject = f"{path}, line {line}", _subject(row)
        if not (row["file"] and subject):
            raise AfscreenError(f"{where}: give both a file and a subject")
        onset_s, fs = (_number(where, name, row.get(name, "")) for name in _NUMBERS)
        calm = Group.FAR_FROM_ONSET if subject in had_af else Group.NO_AF
        group = calm if onset_s is None else Group.BEFORE_ONSET
        recording = folder / row["file"].replace("\\", "/")
        entries.append(Entry(recording, subject, group, onset_s, fs, row.get("lead") or None))
    if not entries:
        raise AfscreenError(f"{path} lists no recordings: add a line for each")
    return entries


def _subject(row: dict[str, str]) -> str:
    """Two spellings of one name would put a subject on both sides of a split."""
    return patient_key(row["subject"])


def _rows(path: Path) -> dict[int, dict[str, str]]:
    """The rows under the header, by line number. Titles above it and empty rows are skipped."""
    lines = _text(path).splitlines()
    for delimiter in ",;\t":
        try:
            table = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            cells = dict(enumerate(([cell.strip() for cell in row] for row in table), 1))
        except csv.Error as error:
            raise AfscreenError(f"{path} is not a table ({error}): save it as CSV") from None
        for header_line, header in cells.items():
            names = [name.lower().replace(" ", "_") for name in header]
            if set(_REQUIRED) <= set(names):
                body = {n: row for n, row in cells.items() if n > header_line and any(row)}
                rows = {n: _named(f"{path}, line {n}", names, row) for n, row in body.items()}
                return rows if delimiter == "," else {n: _pointed(row) for n, row in rows.items()}
    raise AfscreenError(f"{path} needs a header with the columns {', '.join(_REQUIRED)}")


def _named(where: str, names: list[str], row: list[str]) -> dict[str, str]:
    if any(row[len(names) :]):
        raise AfscreenError(f"{where} has more cells than the header: remove stray separators")
    return dict.fromkeys(names, "") | dict(zip(names, row, strict=False))


def _pointed(row: dict[str, str]) -> dict[str, str]:
    """Where commas don't part the cells, a comma in a number is its decimal mark.

    One before exactly three digits may mark thousands instead, so it stays and is refused.
    """
    numbers = {name: row[name] for name in _NUMBERS if name in row}
    return row | {name: re.sub(r",(?!\d{3}$)", ".", cell) for name, cell in numbers.items()}


def _text(path: Path) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise AfscreenError(f"{path} is larger than {MAX_BYTES // 10**6} MB: split the folder")
    return read_text(path)


def _number(where: str, name: str, cell: str) -> float | None:
    if not cell:
        return None
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise AfscreenError(f"{where}: {name} is {cell!r}; write a plain number, such as 1800.5")
    return value
