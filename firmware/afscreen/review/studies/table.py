"""A study as one row a participant, without identities.

It holds no code, site, date, note, record id or reader's name. The rows are in the order of the
participants' stand-in names, which says nothing about when they came.
"""

import csv
import io
import re
from collections.abc import Sequence

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from afscreen.review.pseudonyms import stand_in
from afscreen.review.studies.participants import Participant

Cell = str | float | None

#: Few people are this old, so an exact age could identify one.
OLDEST_AGE = 90

_READERS = 3
_COLUMNS = (
    "study", "participant", "simulated", "age", "sex", "symptoms", "screens", "algorithm",
    "verdict", "af_probability", "irregular_fraction", "heart_rate_bpm", "qrs_ms", "findings",
    "urgent", "twelve_lead", "twelve_lead_after_min",
    *(f"blind_reading_{number + 1}" for number in range(_READERS)),
)  # fmt: skip

#: Where a spreadsheet would find a formula, a number or a date: at the start of a cell that does
#: not begin with a letter, and after a semicolon, at which some are set to split.
_NOT_TEXT = re.compile(r'^(?=[\W\d_])|(?<=;)(?=[\s"]*[=+@-])')


def rows(study: str, participants: Sequence[Participant], key: bytes) -> list[list[Cell]]:
    """The header, and then the participants. `key` makes their stand-in names."""
    body = [_row(study, participant, key) for participant in participants]
    return [list(_COLUMNS), *sorted(body, key=lambda row: str(row[1]))]


def csv_bytes(table: list[list[Cell]]) -> bytes:
    """An apostrophe guards text that a spreadsheet would take for something else."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_NOT_TEXT.sub("'", cell) if isinstance(cell, str) else cell for cell in row]
        for row in table
    )
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel guesses another encoding.


def xlsx_bytes(table: list[list[Cell]]) -> bytes:
    """Each cell has a type, so text needs no guard."""
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Participants", "A2"
    for row in table:
        sheet.append(row)
    for cells in sheet.iter_rows():
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"
    for column, cell in enumerate(sheet[1], start=1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = 20
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _row(study: str, participant: Participant, key: bytes) -> list[Cell]:
    screen, result, reference = participant.first, participant.result, participant.reference
    labels: list[Cell] = [reading.label.name.lower() for reading in screen.blind_readings]
    interval_s = participant.interval_s
    return [
        _printable(study),
        stand_in(key, screen.patient),
        int(screen.simulated),
        screen.age and min(screen.age, OLDEST_AGE),
        screen.sex and screen.sex.value,
        None if screen.symptoms is None else " ".join(screen.symptoms) or "none",
        participant.screens,
        _printable(result.algorithm),
        result.verdict.value,
        _rounded(result.probabilities.get("af"), 4),
        _rounded(result.irregular_fraction, 4),
        _rounded(result.heart_rate_bpm, 1),
        _rounded(result.qrs_ms, 0),
        " ".join(result.findings) or None,
        int(result.urgent),
        reference.rhythm.value if reference else None,
        None if interval_s is None else round(interval_s / 60),
        *[*labels, *[None] * _READERS][:_READERS],
    ]


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)


def _printable(text: str) -> str:
    """A workbook can't hold control characters."""
    return "".join(character if character.isprintable() else " " for character in text)
