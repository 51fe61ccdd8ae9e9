"""A megabyte of the disk kept back, so that a full card can still be opened and pruned."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

#: Several times what SQLite's index and log need for a step of pruning.
RESERVE_BYTES = 1 << 20

#: Left free when the reserve is taken again, for the small write that stops a monitor.
_SLACK_BYTES = 128 << 10


@contextmanager
def using_reserve(store_path: Path) -> Iterator[None]:
    """Give up the reserve for the block if the disk is full, and take back what is left of it."""
    file = store_path.with_name(f"{store_path.name}.reserve")
    if shutil.disk_usage(file.parent).free < RESERVE_BYTES:
        file.unlink(missing_ok=True)
    try:
        yield
    finally:
        with suppress(OSError):
            _refill(file)


def _refill(file: Path) -> None:
    descriptor = os.open(file, os.O_CREAT | os.O_WRONLY, 0o600)
    with os.fdopen(descriptor, "ab") as reserve:
        spare = shutil.disk_usage(file.parent).free - _SLACK_BYTES
        missing = min(RESERVE_BYTES - os.fstat(descriptor).st_size, spare)
        reserve.write(bytes(max(missing, 0)))
