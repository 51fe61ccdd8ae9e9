"""The board's end of a simulated serial cable."""

import os
import tempfile
import tty
from pathlib import Path
from typing import Self

from afscreen_device.errors import DeviceError


class VirtualPort:
    """A pty behind a symbolic link, whose `path` stays the same when it is plugged in again."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._folder = None
        if path is None:
            self._folder = tempfile.TemporaryDirectory(prefix="afscreen-")
            path = Path(self._folder.name) / "sensor"
        self._link = Path(path)
        self.path = str(path)
        self._ends: tuple[int, int] | None = None
        if self._link.exists() and not self._link.is_symlink():
            raise DeviceError(f"{path} is in the way of the simulated port: choose another path.")
        self.plug()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def plugged(self) -> bool:
        return self._ends is not None

    def plug(self) -> None:
        if self._ends is None:
            # The host's end is held open too, or the board's would fail between two readers.
            board, host = self._ends = os.openpty()
            tty.setraw(host)
            os.set_blocking(board, False)
            self._link.unlink(missing_ok=True)
            self._link.symlink_to(os.ttyname(host))

    def unplug(self) -> None:
        if self._ends is not None:
            self._link.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
            self._ends = None

    def write(self, data: bytes) -> int:
        """Send as much as fits without waiting, and return how much that was."""
        try:
            return os.write(self._ends[0], data) if self._ends else len(data)
        except BlockingIOError:
            return 0

    def read(self) -> bytes:
        """What the host has sent, without waiting."""
        try:
            return os.read(self._ends[0], 4096) if self._ends else b""
        except BlockingIOError:
            return b""

    def close(self) -> None:
        self.unplug()
        if self._folder is not None:
            self._folder.cleanup()
