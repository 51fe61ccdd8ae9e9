"""Each PhysioNet set: where it is published, and which of its records the figures rest on."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from afscreen.errors import AfscreenError

_LISTS = Path(__file__).with_name("lists")
# Enough of a SHA-256 to tell two copies apart. The publisher's whole sums guard each download.
_CHECKSUM_DIGITS = 12
_LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")


@dataclass(frozen=True)
class Table:
    """A CSV file with a row for each record. Only the rows of the records at hand are kept."""

    name: str
    record_column: int
    has_header: bool


@dataclass(frozen=True)
class DataSet:
    """
    Attributes:
        project: Its folder under PhysioNet's `files/`, with the version.
        pattern: What a record's name looks like, with any folders but no extension.
        extensions: The files that a record may have. `full_extensions` come with the full set only.
        inside: The folder that holds the records, in the project or in its `archive`.
        archive: A zip file of all the records, where that saves thousands of requests.
        documents: Other files, which are kept as they are.
    """

    name: str
    project: str
    pattern: str
    extensions: tuple[str, ...]
    full_extensions: tuple[str, ...] = ()
    inside: str = ""
    archive: str | None = None
    table: Table | None = None
    documents: tuple[str, ...] = ()

    @cached_property
    def used(self) -> dict[str, str]:
        """The records that the project uses, each with its `checksum`."""
        lines = (_LISTS / f"{self.name}.txt").read_text(encoding="ascii").splitlines()
        return dict(line.split() for line in lines)

    def files_of(self, record: str) -> list[str]:
        return [f"{record}.{extension}" for extension in self.extensions]

    def chosen(self, published: Iterable[str], full: bool) -> list[str]:
        """Which of the publisher's files to take, as paths from `inside`.

        Every path matches `pattern`, so none can lead out of the set's folder.
        """
        extensions = self.extensions + self.full_extensions if full else self.extensions
        file = re.compile(f"{re.escape(self.inside)}(({self.pattern})\\.({'|'.join(extensions)}))")
        matches = filter(None, map(file.fullmatch, published))
        return sorted(match[1] for match in matches if full or match[2] in self.used)

    def checksum(self, folder: Path, record: str) -> str | None:
        """Of the record's files end to end, in the order of `extensions`; None if one is absent."""
        digest = hashlib.sha256()
        for name in self.files_of(record):
            if not (folder / name).is_file():
                return None
            digest.update((folder / name).read_bytes())
        return digest.hexdigest()[:_CHECKSUM_DIGITS]


DATA_SETS = {
    each.name: each
    for each in (
        DataSet("afdb", "afdb/1.0.0", r"\d{5}", ("hea", "atr", "qrs"), ("dat",)),
        DataSet("afpdb", "afpdb/1.0.0", r"[np]\d\dc?", ("hea", "dat", "qrs")),
        DataSet(
            "aftdb",
            "aftdb/1.0.0",
            r"(?:learning-set|test-set-[ab])/[a-z]\d\d",
            ("hea", "dat", "qrs"),
        ),
        DataSet(
            "chapman",
            "ecg-arrhythmia/1.0.0",
            r"WFDBRecords/\d\d/\d{3}/JS\d{5}",
            ("hea", "mat"),
            documents=("ConditionNames_SNOMED-CT.csv", "LICENSE.txt"),
        ),
        DataSet(
            "cinc2017",
            "challenge-2017/1.0.0",
            r"A\d{5}",
            ("hea", "mat"),
            inside="training2017/",
            archive="training2017.zip",
            table=Table("REFERENCE-v3.csv", 0, has_header=False),
        ),
        DataSet("ltafdb", "ltafdb/1.0.0", r"\d{2,3}", ("hea", "atr"), ("dat",)),
        DataSet("ludb", "ludb/1.0.1", r"\d{1,3}", ("hea", "dat", *_LUDB_LEADS), inside="data/"),
        DataSet("mitdb", "mitdb/1.0.0", r"\d{3}", ("hea", "dat", "atr")),
        DataSet("nstdb", "nstdb/1.0.0", "bw|em|ma", ("hea", "dat")),
        DataSet(
            "ptbxl",
            "ptb-xl/1.0.3",
            r"records100/\d{5}/\d{5}_lr",
            ("hea", "dat"),
            table=Table("ptbxl_database.csv", -2, has_header=True),
            documents=("scp_statements.csv", "LICENSE.txt"),
        ),
        DataSet("vfdb", "vfdb/1.0.0", r"\d{3}", ("hea", "dat", "atr")),
    )
}


def named(names: Iterable[str]) -> list[DataSet]:
    """The sets with these names, or all of them for none."""
    names = list(dict.fromkeys(names))
    if unknown := [name for name in names if name not in DATA_SETS]:
        raise AfscreenError(
            f"{unknown[0]} is not a set from PhysioNet: choose from {', '.join(DATA_SETS)}. "
            "docs/data.md says how to get atrial_cells and real_cells"
        )
    return [DATA_SETS[name] for name in names or DATA_SETS]
