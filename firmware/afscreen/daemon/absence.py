"""How long the daemon was away, on a computer whose clock may have stood still meanwhile."""

from functools import cache
from pathlib import Path

from afscreen.system import clock

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


@cache
def boot_id() -> str:
    """It changes each time the computer starts."""
    return _BOOT_ID.read_text().strip() if _BOOT_ID.exists() else ""


def absence_s(seen: clock.Timestamp, seen_boot_id: str) -> float | None:
    """The time since `seen`, or None when the clock can't tell.

    A Pi's clock stops while it is off and jumps when it is set, so ten days can look like none.
    """
    now = clock.now()
    ran_on = seen_boot_id == boot_id() and now.trusted == seen.trusted
    elapsed_s = (now.utc - seen.utc).total_seconds()
    return elapsed_s if elapsed_s >= 0 and (ran_on or (now.trusted and seen.trusted)) else None
