"""What a physician adds to a screen: a reading of its strip, and the 12-lead ECG taken with it."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from afscreen.records.base import PRINTABLE, Id, Name, Note, Record
from afscreen.records.label import Label
from afscreen.system.clock import Timestamp

#: A scan or a PDF of one page. Encoded for sending, it still fits MariaDB's usual 16 MB packet.
MAX_FILE_BYTES = 8 << 20


@dataclass(frozen=True, kw_only=True)
class Reading(Record):
    """A correction is a new reading that names the one it supersedes.

    A form carries the id of the reading that it will make, so sending it twice saves one.
    """

    screen_id: Id
    label: Label
    twelve_lead: bool = False  # A 12-lead ECG confirmed it. Newer readings leave it to TwelveLead.
    note: Note = ""
    reviewer: Name
    made: Timestamp
    blind: bool = False  # Made without sight of the verdict or of other readings.
    supersedes: Id | None = None


class TwelveLeadRhythm(StrEnum):
    AF = "af"
    FLUTTER = "flutter"
    SINUS = "sinus"
    OTHER = "other"
    UNREADABLE = "unreadable"


@dataclass(frozen=True, kw_only=True)
class TwelveLead(Record):
    """The 12-lead ECG against which a screen is judged."""

    screen_id: Id
    taken_at: datetime  # UTC, as the reviewer gave it
    rhythm: TwelveLeadRhythm
    note: Note = ""
    reviewer: Name
    made: Timestamp
    supersedes: Id | None = None
    file_name: Annotated[str, Meta(max_length=255, pattern=PRINTABLE)] = ""
    file: Annotated[bytes, Meta(max_length=MAX_FILE_BYTES)] | None = field(default=None, repr=False)
