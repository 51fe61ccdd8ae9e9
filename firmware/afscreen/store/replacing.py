"""Putting a new file in the store's place, and keeping the old one."""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from afscreen.store.database import locked_folder, plain_errors

_REASONS = ("damaged", "replaced")


@contextmanager
def workshop(path: Path) -> Iterator[Path]:
    """Keeps everyone else out of the store, and gives a scratch path on the same disk."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with locked_folder(path, fcntl.LOCK_EX), scratch_beside(path) as scratch, plain_errors(path):
        yield scratch


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
        (scratch := Path(folder, "new.sqlite")).touch(0o600)
        yield scratch


def set_aside_file(path: Path, reason: str) -> Path | None:
    """Give the store and its log second names, under which they will outlive `install`."""
    assert reason in _REASONS
    if not path.exists():
        return None
    stem = f"{path.name}.{reason}-{datetime.now(UTC):%Y%m%d}"
    kept = next(p for n in count(1) if not (p := path.with_name(f"{stem}-{n}")).exists())
    kept.hardlink_to(path)
    if log_of(path).exists():
        log_of(kept).hardlink_to(log_of(path))
    return kept


def install(new: Path, path: Path) -> None:
    """The old log goes first. Left beside the new file, it would be played back into it."""
    if os.geteuid() == 0:  # Under sudo, leave the file to the folder's owner.
        owner = path.parent.stat()
        os.chown(new, owner.st_uid, owner.st_gid)
    _sync(new)
    for suffix in ("-wal", "-shm", "-journal"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)
    _sync(path.parent)
    new.replace(path)
    _sync(path.parent)


def kept_files(path: Path) -> list[Path]:
    """What salvages and restores have left beside the store."""
    return sorted(file for why in _REASONS for file in path.parent.glob(f"{path.name}.{why}-*"))


def log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
