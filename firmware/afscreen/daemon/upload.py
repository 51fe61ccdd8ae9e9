"""The uploader, on a thread and a connection to the store of its own."""

import logging
import threading
from collections.abc import Mapping

from msgspec.structs import replace

from afscreen.daemon.job import Context, Handler, Job
from afscreen.errors import AfscreenError
from afscreen.mysql import configured_address
from afscreen.protocol.base import Command
from afscreen.protocol.upload import UploadNow
from afscreen.store import Store
from afscreen.upload.service import UploadService

#: The daemon won't wait out a silent server to stop. A batch that is cut short is sent again.
STOP_WAIT_S = 1.0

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
        self._store = Store(context.store.path)
        self._service = UploadService(self._store, address)
        self._thread = threading.Thread(target=self._run, name="upload", daemon=True)
        self._thread.start()

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {UploadNow: lambda _: self._service.hurry()}

    def step(self) -> None:
        status = self._service.status
        self._context.publish(replace(status, problem=self._bad_setting or status.problem))

    def close(self) -> None:
        self._service.stop()
        self._thread.join(STOP_WAIT_S)

    def _run(self) -> None:
        with self._store:
            self._service.run()
