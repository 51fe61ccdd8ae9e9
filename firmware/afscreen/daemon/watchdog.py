"""Tells systemd that the daemon is ready, and that its loop and its worker are still turning."""

import os
import socket
from concurrent.futures import Future
from contextlib import suppress

from afscreen.daemon.job import Context, Job

FEED_EVERY_S = 1.0


class WatchdogJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        # Taken out, or systemctl and other children would report in our name.
        self._address = os.environ.pop("NOTIFY_SOCKET", "")
        self._probe: Future[None] | None = None
        self._probe_at = 0.0
        self._message = b"READY=1\nWATCHDOG=1"

    def step(self) -> None:
        if self._probe and self._probe.done():
            self._probe = None
            self._notify()
        elif self._address and not self._probe and self._context.clock() >= self._probe_at:
            self._probe_at = self._context.clock() + FEED_EVERY_S
            self._probe = self._context.worker.submit(lambda: None)

    def _notify(self) -> None:
        address = "\0" + self._address[1:] if self._address[0] == "@" else self._address
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line, suppress(OSError):
            line.sendto(self._message, socket.MSG_DONTWAIT, address)
            self._message = b"WATCHDOG=1"
