"""How far a device's upload has got."""

import msgspec

from afscreen.system.clock import Timestamp


class Backlog(msgspec.Struct, frozen=True):
    """What the server has yet to confirm."""

    screens: int = 0  # waiting
    monitor_records: int = 0  # waiting, of every other kind
    refused: int = 0  # Of any kind. They are set aside, and tried again later.
    refusal: str = ""  # The reason for the oldest of those.
    last_upload: Timestamp | None = None
    damaged: int = 0  # Of any kind. They are set aside until the store is salvaged.
    damage: str = ""  # The oldest of those, and its fault.

    @property
    def waiting(self) -> int:
        return self.screens + self.monitor_records

    @property
    def left(self) -> int:
        return self.waiting + self.refused
