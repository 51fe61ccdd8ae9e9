"""Correcting whose a screen or a session is, or striking it out."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from afscreen.records.base import Id, Name, Note, PatientCode, Record
from afscreen.system.clock import Timestamp


@dataclass(frozen=True, kw_only=True)
class Amendment(Record):
    """A change to one screen or one session. A field that is None is left as it was.

    Of several amendments to a field, the highest `revision` counts, then the latest. So a store
    and a server agree, in whatever order the amendments reach them, and despite a wrong clock.
    """

    screen_id: Id | None = None
    session_id: Id | None = None
    revision: Annotated[int, Meta(ge=1)] = 1  # One more than the highest that its author saw.
    patient_code: PatientCode | None = None
    voided: bool | None = None  # False takes a voiding back.
    reason: Note = ""
    author: Name  # A reviewer's name, or "touchscreen".
    made: Timestamp

    def __post_init__(self) -> None:
        if (self.screen_id is None) == (self.session_id is None):
            raise ValueError("an amendment is of one screen or one session")
