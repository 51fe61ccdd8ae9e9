"""REFERENCE.csv: a record's name, its label and, if known, its patient."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.records.label import Label as Label
from afscreen.system.files import read_text


@dataclass(frozen=True)
class Row:
    record: str
    label: Label
    patient: str | None


def find_reference(folder: Path) -> Path | None:
    """The newest `REFERENCE-vN.csv`, or else the one with the plainest name."""

    def rank(path: Path) -> tuple[int, int]:
        version = re.search(r"-v(\d+)$", path.stem)
        return int(version[1]) if version else -1, -len(path.name)

    return max(sorted(folder.glob("REFERENCE*.csv")), key=rank, default=None)


def patient_key(name: str) -> str:
    """The same for spellings that differ in case, spacing or the encoding of their letters."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return " ".join("".join(c for c in folded if c.isprintable() or c.isspace()).split())


def read_reference(path: Path) -> list[Row]:
    """Read the file as a spreadsheet may have saved it, with or without a header.

    Patients are split by a hash of their names, so each is given as `patient_key` spells it.
    """
    text = read_text(path)
    delimiter = max(",;\t", key=text.count)
    rows: dict[str, Row] = {}
    reader = csv.reader(text.splitlines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for line in reader:
            record, label, patient = (cell.strip() for cell in [*line, "", "", ""][:3])
            where = f"{path}, line {reader.line_num}"
            if not (record or label) or record.startswith("#"):
                continue
            if label.upper() not in tuple(Label):
                if not rows and not (path.parent / f"{record}.hea").is_file():
                    continue  # A title or a header.
                raise AfscreenError(f"{where}: the label must be N, A, O or ~, not {label!r}")
            row = Row(record, Label(label.upper()), patient_key(patient) or None)
            if rows.setdefault(record, row) != row:
                raise AfscreenError(
                    f"{where}: {record} is listed again differently; "
                    "give each record one line, with the columns record, label, patient"
                )
    except csv.Error as error:
        raise AfscreenError(f"{path}, line {reader.line_num}: {error}") from None
    if not rows:
        raise AfscreenError(f"{path} lists no records: each line is like A00001,N")
    return list(rows.values())
