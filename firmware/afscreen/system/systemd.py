"""Telling systemd that a service is ready, and that it is still alive."""

import os
import socket
from contextlib import suppress

#: Several times within the shortest `WatchdogSec` of the units.
FEED_EVERY_S = 1.0


class Watchdog:
    """Does nothing unless the process was started by a unit of `Type=notify`."""

    def __init__(self) -> None:
        # Taken out, or systemctl and other children would report in our name.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._message = b"READY=1\nWATCHDOG=1"

    @property
    def is_watching(self) -> bool:
        return bool(self._address)

    def feed(self) -> None:
        """The first call also says that the service is ready."""
        if self.is_watching:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line, suppress(OSError):
                line.sendto(self._message, socket.MSG_DONTWAIT, self._address)
                self._message = b"WATCHDOG=1"
