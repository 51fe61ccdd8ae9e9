"""Comparing a folder with the records that the project uses, and narrowing it to them."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from afscreen.datasets.catalogue import DATA_SETS, DataSet, Table
from afscreen.system.files import write_atomically


@dataclass(frozen=True)
class Inventory:
    """Of the `records` that the project uses, those that are absent, and those that differ."""

    name: str
    records: int
    missing: list[str]
    different: list[str]


def inventory(data_set: DataSet, folder: Path) -> Inventory:
    found = {record: data_set.checksum(folder, record) for record in data_set.used}
    missing = [record for record, checksum in found.items() if checksum is None]
    different = [r for r, checksum in found.items() if checksum not in (None, data_set.used[r])]
    return Inventory(data_set.name, len(found), missing, different)


def used_part(folder: Path, scratch: Path) -> Path:
    """A folder with only the records that the project uses, whatever else `folder` holds.

    That is `folder` itself if it holds no others, and otherwise links to it, under `scratch`.
    """
    data_set = DATA_SETS.get(folder.name)
    if data_set is None:
        return folder
    present = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
    as_published = [data_set.inside + name for name in present]
    used = data_set.chosen(as_published, full=False)
    if used == data_set.chosen(as_published, full=True):
        return folder
    part = scratch / folder.name
    for name in (*used, *data_set.documents):
        (part / name).parent.mkdir(parents=True, exist_ok=True)
        if not (part / name).is_symlink():
            (part / name).symlink_to((folder / name).resolve())
    if data_set.table:
        write_table(data_set.table, folder / data_set.table.name, part)
    return part


def write_table(table: Table, whole: Path, folder: Path) -> None:
    """Copy the rows of the records that are in the folder."""
    with whole.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.reader(file) if row]
    header, body = rows[: table.has_header], rows[table.has_header :]
    kept = [row for row in body if (folder / f"{row[table.record_column]}.hea").is_file()]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(header + kept)
    write_atomically(folder / table.name, text.getvalue().encode(), mode=0o644)
