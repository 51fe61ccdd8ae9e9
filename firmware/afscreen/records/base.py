"""What every record has: a random id, and fields whose limits are part of their types.

The store and the server both enforce these limits, which `afscreen.store.columns` reads from here.
"""

from dataclasses import dataclass, field
from typing import Annotated
from uuid import uuid4

from msgspec import Meta

from afscreen.system.text import PRINTABLE as PRINTABLE
from afscreen.system.text import Name as Name

MAX_PATIENT_CODE_LENGTH = 32
MAX_NOTE_LENGTH = 4000

Id = Annotated[str, Meta(max_length=32, pattern=r"\A[0-9a-f]{32}\Z")]
#: A site's own code for a patient; empty when there is none.
PatientCode = Annotated[str, Meta(max_length=MAX_PATIENT_CODE_LENGTH, pattern=PRINTABLE)]
Note = Annotated[str, Meta(max_length=MAX_NOTE_LENGTH)]
#: Seconds within a session. Ten years is beyond any stay, and well within what a date can add.
Seconds = Annotated[float, Meta(ge=-3.2e8, le=3.2e8)]


def new_id() -> str:
    return uuid4().hex


@dataclass(frozen=True, kw_only=True)
class Record:
    """Never changed once it is saved. The id is random, so it is uploaded exactly once."""

    id: Id = field(default_factory=new_id)
