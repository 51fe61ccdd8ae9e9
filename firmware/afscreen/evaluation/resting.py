"""Sets of ten-second resting 12-lead ECGs, as PhysioNet publishes them: Chapman and PTB-XL."""

import csv
import re
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from pathlib import Path

from afscreen.analysis.result import BeatKind
from afscreen.errors import AfscreenError
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.system.files import read_text

CHAPMAN_RECORDS = "WFDBRecords"
PTBXL_TABLE = "ptbxl_database.csv"
#: The lead between the hands, which is the device's.
DEVICE_LEAD = "I"
# PTB-XL writes 300 for anyone of this age or older.
OLDEST_YEARS = 90

# Chapman's SNOMED CT codes and PTB-XL's SCP statements, which can't be mistaken for each other.
_CODES: Mapping[RhythmGroup, Set[str]] = {
    RhythmGroup.AF: {"164889003", "AFIB"},
    RhythmGroup.FLUTTER: {"164890007", "AFLT"},
    RhythmGroup.PACED: {"10370003", "PACE"},
    RhythmGroup.ATRIAL_EXTRA_BEATS: {"284470004", "251173003", "PAC"},
    RhythmGroup.VENTRICULAR_EXTRA_BEATS: {"17338001", "427172004", "11157007", "251180001", "PVC"},
    RhythmGroup.SINUS: {
        *("426783006", "426177001", "427084000", "427393009"),
        *("SR", "SBRAD", "STACH", "SARRH"),
    },
}
_SLOW_OR_FAST = {"426177001", "427084000", "SBRAD", "STACH"}
# PTB-XL's statements of extra beats that don't say where they come from, and a stand-in for its
# `extra_beats` column.
_EXTRA_BEATS_NOTED = "noted"
_UNTYPED_EXTRA_BEATS = {"BIGU", "TRIGU", "PRC(S)", "SVARR", _EXTRA_BEATS_NOTED}


@dataclass(frozen=True)
class Resting:
    """What a cardiologist noted of one resting ECG.

    Attributes:
        sex: `female`, `male` or None.
        extra_beats: The kinds of extra beat that it may hold.
    """

    age_years: float | None
    sex: str | None
    rhythm: RhythmGroup
    label: Label
    extra_beats: frozenset[BeatKind]

    @classmethod
    def of(cls, age: str, sex: str | None, codes: Set[str]) -> "Resting":
        groups = [group for group, known in _CODES.items() if codes & known]
        kinds = {
            BeatKind.ATRIAL: RhythmGroup.ATRIAL_EXTRA_BEATS,
            BeatKind.VENTRICULAR: RhythmGroup.VENTRICULAR_EXTRA_BEATS,
        }
        extra = {kind for kind, group in kinds.items() if group in groups}
        if not extra and codes & _UNTYPED_EXTRA_BEATS:
            extra = set(kinds)
        rhythm = groups[0] if groups else RhythmGroup.OTHER
        if rhythm is RhythmGroup.SINUS and extra:
            rhythm = RhythmGroup.OTHER
        plain = rhythm is RhythmGroup.SINUS and not codes & _SLOW_OR_FAST
        label = Label.AF if rhythm is RhythmGroup.AF else Label.NORMAL if plain else Label.OTHER
        known = re.fullmatch(r"\d+(\.\d*)?", age)
        years = min(float(age), OLDEST_YEARS) if known else None
        return cls(years, sex, rhythm, label, frozenset(extra))


def is_resting_set(folder: Path) -> bool:
    return (folder / PTBXL_TABLE).is_file() or (folder / CHAPMAN_RECORDS).is_dir()


def resting_records(folder: Path) -> Iterator[tuple[str, str, Resting]]:
    """Each record that is there: its path from the folder, its patient, and what was noted."""
    return _ptbxl(folder) if (folder / PTBXL_TABLE).is_file() else _chapman(folder)


def _chapman(folder: Path) -> Iterator[tuple[str, str, Resting]]:
    """One record a patient, whose header has comments such as `#Age: 87`."""
    for header in (folder / CHAPMAN_RECORDS).rglob("*.hea"):
        noted = dict(re.findall(r"^# ?(\w+): *(\S*)", read_text(header), re.MULTILINE))
        if "Dx" not in noted:
            raise AfscreenError(f"{header} has no #Dx line, so its rhythm is not known")
        sex = noted.get("Sex", "").lower()
        codes = set(noted["Dx"].split(","))
        resting = Resting.of(
            noted.get("Age", ""), sex if sex in ("female", "male") else None, codes
        )
        yield str(header.relative_to(folder).with_suffix("")), header.stem, resting


def _ptbxl(folder: Path) -> Iterator[tuple[str, str, Resting]]:
    """The 100 Hz copy of each record, or the 500 Hz one where only that was fetched."""
    table = folder / PTBXL_TABLE
    try:
        for row in csv.DictReader(read_text(table).splitlines(keepends=True), restval=""):
            copies = row["filename_lr"], row["filename_hr"]
            name = next((name for name in copies if (folder / f"{name}.hea").is_file()), None)
            if name is None:
                continue
            codes = set(re.findall(r"'([^']+)'", row["scp_codes"]))
            if row["extra_beats"]:
                codes.add(_EXTRA_BEATS_NOTED)
            sex = {"0": "male", "1": "female"}.get(row["sex"])
            patient = f"ptbxl-{row['patient_id'].removesuffix('.0')}"
            yield name, patient, Resting.of(row["age"], sex, codes)
    except KeyError as column:
        raise AfscreenError(f"{table} has no column {column}") from None
    except csv.Error as error:
        raise AfscreenError(f"{table} is not a table: {error}") from None
