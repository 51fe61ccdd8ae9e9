"""The kinds of message."""

from typing import Annotated

import msgspec

PROTOCOL_VERSION = 1

MAX_PATIENT_CODE_LENGTH = 32

#: A clinic's own code for a patient: printable text, empty when there is none.
PatientCode = Annotated[
    str, msgspec.Meta(max_length=MAX_PATIENT_CODE_LENGTH, pattern=r"\A[^\x00-\x1f\x7f]*\Z")
]

#: Which rows of a list are wanted.
Offset = Annotated[int, msgspec.Meta(ge=0, lt=2**31)]
Limit = Annotated[int, msgspec.Meta(ge=1, le=200)]


class Command(msgspec.Struct, frozen=True, tag=True, forbid_unknown_fields=True):
    """From a client to the daemon."""


class Event(msgspec.Struct, frozen=True, tag=True):
    """From the daemon: the reply to one client's command, or news for all."""


class State(Event, frozen=True):
    """An event that stays true until the next of its type.

    A client gets the latest of each type when it connects, so it can restart at any moment.
    """


class Refused(Event, frozen=True):
    """The reply to a command that could not be carried out."""

    command: str
    message: str
