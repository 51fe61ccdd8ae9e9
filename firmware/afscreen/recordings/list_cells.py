"""Tables with a whole list of samples in one cell.

Withings and Fitbit put a recording in each such cell, and Bluetooth loggers a packet.
"""

import csv
import io
import re
from collections.abc import Sequence

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats, Opener
from afscreen.recordings.nested import recordings_among
from afscreen.recordings.source import Source
from afscreen.recordings.text.cells import Notation
from afscreen.recordings.text.layout import is_value
from afscreen.recordings.text.lines import whole_text

_NUMBER = r"[-+]?\d[\d.eE+-]*+"
_NEXT = rf"[ ,;]\s*+{_NUMBER}"
_THOUSANDS = r'\d{1,3}(?:[ ,]\d{3}){3,6}[."]'
#: After another cell: two numbers in brackets, or four in quotes, as fewer may be just one.
_LIST_START = re.compile(
    rf'[,;\t] ?(?:"?\[\s*{_NUMBER}{_NEXT}|"(?!{_THOUSANDS}){_NUMBER}(?:{_NEXT}){{3}})'
)
_LIST = re.compile(r'"?\[([^\[\]"]*)\]"?|"((?:[-+\d.eE]++[ ,;]\s*+){3}[^"]*)"')
_BARE_LIST = re.compile(rf"(?<![^;\t\n]){_NUMBER}(?:,{_NUMBER}){{8,}}+(?![^;\t\n])")
#: By a name that only its header has.
_WATCHES = {"waveformsamples": "Fitbit CSV", "wearposition": "Withings CSV"}
#: Stands for a list while the rest of its row is split. Text never holds it.
_SET_ASIDE = "\0"


def has_list_cells(start: str) -> bool:
    """One line with a list among lines with none is metadata, unless it runs on out of sight."""
    listed = [bool(_LIST_START.search(line)) for line in start.split("\n") if line.strip()]
    return bool(watch_export(start)) or any(listed[-1:]) or sum(listed) > len(listed) / 2


def watch_export(start: str) -> str | None:
    """The format's name, if a file that starts so is a watch's export."""
    letters = re.sub("[^a-z]", "", start.casefold())
    return next((format for name, format in _WATCHES.items() if name in letters), None)


def read_list_cells(source: Source, encoding: str) -> list[Opener]:
    lines = [line for line in whole_text(source, encoding).split("\n") if line.strip(' \t,;"')]
    header, start = _header(lines)
    first = _LIST_START.search(lines[start]) if start < len(lines) else None
    delimiter = max(",;\t", key=header.count) if header or not first else first[0][0]
    lists: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match[2] and re.fullmatch(rf"{_THOUSANDS}\d*\"?", match[0][1:]):
            return match[0]
        lists.append(match[1] or match[2] or "")
        return f"{_SET_ASIDE}{len(lists) - 1}"

    def value(cell: str) -> Floats | str:
        number = re.fullmatch(rf"{_SET_ASIDE}(\d+)\s*", cell)
        return _samples(lists[int(number[1])]) if number else cell.strip()

    body = "\n".join(lines[start:])
    if delimiter != ",":  # A spreadsheet then leaves the quotes out.
        body = _BARE_LIST.sub(r'"\g<0>"', body)
    body = _LIST.sub(set_aside, body)
    if _LIST_START.search(body):
        raise AfscreenError("one of its lists of samples is cut short: export it again")
    try:
        names, *rows = csv.reader(
            io.StringIO(f"{header}\n{body}"), delimiter=delimiter, skipinitialspace=True
        )
    except csv.Error as error:
        raise AfscreenError(f"it is a damaged table ({error}): export it again") from None
    names = [name.strip() for name in names] or ["time", *"123456789"]
    records = [dict(zip(names, map(value, row), strict=False)) for row in rows]
    return recordings_among(watch_export(header) or "text", records)


def _header(lines: Sequence[str]) -> tuple[str, int]:
    """The header, which is empty if there is none, and the index of the first row."""
    header = ""
    for index, line in enumerate(lines):
        if _LIST_START.search(line):
            return header, index
        if watch_export(line):
            return line, index + 1
        cells = re.split("[,;\t]", line)
        if len(cells) > 1 and not any(map(is_value, cells)):
            header = line
    return header, len(lines)


def _samples(listed: str) -> Floats:
    if "..." in listed:
        raise AfscreenError("its lists of samples were shortened with '...': save them whole")
    cells = re.split(r"\s*[,;]\s*|\s+", listed.strip(" \n,;")) if listed.strip() else []
    return Notation().read(cells)[0]
