"""The uploader and the live status, on threads and connections to the store of their own."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future

from msgspec.structs import replace

from afscreen.daemon.job import Context, Handler, Job
from afscreen.errors import AfscreenError
from afscreen.mysql import configured_address
from afscreen.protocol.alarms import Monitors
from afscreen.protocol.base import Command
from afscreen.protocol.upload import UploadNow
from afscreen.records.live import LiveStatus
from afscreen.store import Store
from afscreen.store.live import save_live
from afscreen.upload.express import Express
from afscreen.upload.service import UploadService

#: The daemon won't wait out a silent server to stop. A batch that is cut short is sent again.
STOP_WAIT_S = 1.0

#: A monitor's status is sent this often, and at once when its state or its alarms change.
LIVE_EVERY_S = 2.0

log = logging.getLogger(__name__)


class UploadJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._bad_setting = ""
        try:
            address = configured_address(context.settings.upload)
        except AfscreenError as error:  # No reason to stop taking screens.
            address, self._bad_setting = None, str(error)
            log.warning("can't upload: %s", error)
        self._threads: list[threading.Thread] = []
        store = Store(context.store.path)
        self._service = UploadService(store, address)
        self._start("upload", store, self._service.run)
        self._express: Express | None = None
        if address:
            store = Store(context.store.path)
            self._express = Express(store, address, self._service.hurry)
            self._start("express", store, self._express.run)
        self._reported: list[object] = []
        self._reported_at = 0.0
        self._saving: Future[None] | None = None

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {UploadNow: lambda _: self._service.hurry()}

    def step(self) -> None:
        status = self._service.status
        self._context.publish(replace(status, problem=self._bad_setting or status.problem))
        if monitors := self._context.state(Monitors):
            self._report_live(monitors.statuses)

    def close(self) -> None:
        self._service.stop()
        if self._express:
            self._express.stop()
        deadline = time.monotonic() + STOP_WAIT_S
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _report_live(self, statuses: tuple[LiveStatus, ...]) -> None:
        """By the real clock, since the central station's is not sped up in a demo."""
        gist: list[object] = [(status.session, status.state, status.alarms) for status in statuses]
        is_due = statuses and time.monotonic() - self._reported_at >= LIVE_EVERY_S
        if not is_due and gist == self._reported:
            return
        self._reported, self._reported_at = gist, time.monotonic()
        if self._express:
            self._express.offer(statuses)
        # If this fails, the row goes stale, which a central station shows as an alarm.
        if self._saving:
            self._saving.cancel()
        self._saving = self._context.worker.submit(save_live, self._context.store, statuses)

    def _start(self, name: str, store: Store, run: Callable[[], None]) -> None:
        def run_and_close() -> None:
            with store:
                run()

        self._threads.append(threading.Thread(target=run_and_close, name=name, daemon=True))
        self._threads[-1].start()
