"""Messages that steer the simulated patient. Only the demo's daemon knows them."""

from afscreen.protocol.base import Command, State


class SetPatient(Command, frozen=True):
    """None leaves a value as it is."""

    rhythm: str | None = None
    touching: bool | None = None


class PatientState(State, frozen=True):
    rhythms: tuple[str, ...]  # The choices; `recording` among them replays the user's file.
    rhythm: str
    touching: bool
    speed: float  # Times real time.
