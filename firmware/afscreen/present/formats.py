"""What can be asked for, and what comes back."""

from enum import StrEnum
from typing import NamedTuple


class Format(StrEnum):
    PDF = "pdf"
    EDF = "edf"
    WFDB = "wfdb"
    CSV = "csv"
    FHIR = "fhir"

    @property
    def label(self) -> str:
        return _KINDS[self][0]

    @property
    def suffix(self) -> str:
        """Of the one file that `render` gives."""
        return _KINDS[self][1]

    @property
    def media_type(self) -> str:
        return _KINDS[self][2]


_KINDS = {
    Format.PDF: ("PDF report", ".pdf", "application/pdf"),
    Format.EDF: ("EDF+", ".edf", "application/octet-stream"),
    Format.WFDB: ("WFDB", ".zip", "application/zip"),
    Format.CSV: ("CSV", ".csv", "text/csv; charset=utf-8"),
    Format.FHIR: ("FHIR R4", ".json", "application/fhir+json"),
}


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


class Download(NamedTuple):
    name: str
    media_type: str
    content: bytes
