"""Tells systemd that the daemon is ready, and that its loop and its worker are still turning."""

from concurrent.futures import Future

from afscreen.daemon.job import Context, Job
from afscreen.system.systemd import FEED_EVERY_S, Watchdog


class WatchdogJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._watchdog = Watchdog()
        self._probe: Future[None] | None = None
        self._probe_at = 0.0

    def step(self) -> None:
        if self._probe:
            if self._probe.done():
                self._probe = None
                self._watchdog.feed()
        elif self._watchdog.is_watching and self._context.clock() >= self._probe_at:
            self._probe_at = self._context.clock() + FEED_EVERY_S
            self._probe = self._context.worker.submit(lambda: None)
