"""The time of day, and whether to believe it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path


@dataclass(frozen=True)
class Timestamp:
    utc: datetime
    trusted: bool


def now() -> Timestamp:
    return Timestamp(datetime.now(UTC), clock_is_trusted())


def clock_is_trusted(root: Path = Path("/")) -> bool:
    """False on a Pi until it has set its clock from the network, once since it started.

    A Pi has no battery for its clock, and after a power cut carries on from when it stopped.
    Other computers have one.
    """
    try:
        is_pi = (root / "proc/device-tree/model").read_bytes().startswith(b"Raspberry Pi")
    except OSError:
        is_pi = False
    return not is_pi or (root / "run/systemd/timesync/synchronized").exists()
