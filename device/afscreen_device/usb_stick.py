"""Writing to a USB stick that the system has mounted, or will mount when it is touched."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from afscreen_device.errors import DeviceError

FOLDER = "afscreen"

NO_STICK = "There is no USB stick. Plug in one that is formatted as FAT32 or exFAT."
PULLED = "The stick was pulled out before the export finished. Plug it in and export again."
FULL = "The stick is full. Make room on it, or use another."
READ_ONLY = "The stick is read-only. Unlock it, or use another."

#: The installer's udev rule uses the first, and desktops /media/USER or /run/media/USER.
_MOUNT_POINT = re.compile(r"(/run)?/media/(?P<owner>[^/]+)/(?P<name>[^/]+)")
_OWN_MOUNTS = "afscreen"
_SCRATCH = ".unfinished"


def find_sticks(root: Path = Path("/")) -> list[Path]:
    """Reads only the kernel's tables, so it never waits on a stick.

    A folder that is not a mount point is on the SD card, and a mount can outlive its device.
    """
    try:
        table = os.fsdecode((root / "proc/self/mountinfo").read_bytes())
    except OSError:
        return []
    owners = {_OWN_MOUNTS, os.environ.get("USER")}
    sticks = set()
    for line in table.splitlines():
        mount, _, filesystem = line.partition(" - ")
        point = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), mount.split(" ")[4])
        place = _MOUNT_POINT.fullmatch(point)
        if place and place["owner"] in owners:
            kind, source = filesystem.split(" ")[:2]
            node = f"/dev/{place['name']}" if kind == "autofs" else source
            if node.startswith("/dev/") and (root / node[1:]).exists():
                sticks.add(root / point[1:])
    return sorted(sticks)


class Stick:
    """The stick's `afscreen` folder. Its methods may wait for seconds.

    It is held open, so it is not unmounted while idle, and nothing can land on the SD card
    beneath its mount point.
    """

    def __init__(self, folder: int) -> None:
        self._folder = folder

    def has(self, name: str) -> bool:
        """An empty file does not count: FAT leaves one if the stick is pulled as it is named."""
        try:
            return os.stat(name, dir_fd=self._folder).st_size > 0
        except FileNotFoundError:
            return False

    def write(self, name: str, content: bytes) -> None:
        """A file gets its name only once it is whole, and is on the stick when this returns."""

        def opener(path: str, flags: int) -> int:
            return os.open(path, flags | os.O_NOFOLLOW, 0o644, dir_fd=self._folder)

        try:
            with open(_SCRATCH, "wb", opener=opener) as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
                os.rename(_SCRATCH, name, src_dir_fd=self._folder, dst_dir_fd=self._folder)
                # FAT keeps a file's size and place beside its name, and a new name starts empty.
                os.fsync(file.fileno())
        except OSError:
            with suppress(OSError):
                os.unlink(_SCRATCH, dir_fd=self._folder)
            raise
        os.fsync(self._folder)


@contextmanager
def open_stick(root: Path = Path("/")) -> Iterator[Stick]:
    """The stick, or partition, with the most room. After a clean exit it may be pulled."""
    sticks = find_sticks(root)
    if not sticks:
        raise DeviceError(NO_STICK)
    path = max(sticks, key=_free_bytes)
    try:
        with ExitStack() as stack:
            top = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
            stack.callback(os.close, top)
            with suppress(FileExistsError):
                os.mkdir(FOLDER, dir_fd=top)
            os.fsync(top)
            folder = os.open(FOLDER, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW, dir_fd=top)
            stack.callback(os.close, folder)
            yield Stick(folder)
    except OSError as error:
        raise DeviceError(_explain(error) if path in find_sticks(root) else PULLED) from error
    if path not in find_sticks(root):
        raise DeviceError(PULLED)


def _free_bytes(path: Path) -> int:
    try:
        status = os.statvfs(path)
    except OSError:
        return 0
    return 0 if status.f_flag & os.ST_RDONLY else status.f_bavail * status.f_frsize


def _explain(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return FULL
    if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
        return READ_ONLY
    return f"The stick can't be written ({error.strerror}). Plug it in again, or use another."
