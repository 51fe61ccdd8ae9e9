"""The daemon's identity, the store's health and the user's preferences."""

import logging
from collections.abc import Mapping
from concurrent.futures import Future

import afscreen
from afscreen.daemon.job import Context, Handler, Job, describe_failure
from afscreen.errors import AfscreenError
from afscreen.protocol.base import PROTOCOL_VERSION, Command
from afscreen.protocol.system import (
    ChangePreferences,
    FirstPreferences,
    Hello,
    Preferences,
    StoreStatus,
)
from afscreen.settings import update_settings

#: A screen takes some 10 kB. The rest is for SQLite's log and for the system's own files.
MIN_FREE_MB = 16

CHECK_STORE_S = 5.0

log = logging.getLogger(__name__)


class SystemJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._check: Future[StoreStatus] | None = None
        self._check_at = context.clock() + CHECK_STORE_S
        context.publish(Hello(PROTOCOL_VERSION, afscreen.__version__, context.simulated))
        self._report(self._store_status())
        self._publish_preferences()

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {ChangePreferences: self._change}

    def step(self) -> None:
        self._publish_preferences()
        if self._check is None and self._context.clock() >= self._check_at:
            self._check = self._context.worker.submit(self._store_status)
        elif self._check and self._check.done():
            self._report(self._check.result())
            self._check, self._check_at = None, self._context.clock() + CHECK_STORE_S

    def _store_status(self) -> StoreStatus:
        store = self._context.store
        try:
            free_mb = store.free_bytes() >> 20
        except (AfscreenError, OSError) as error:
            return StoreStatus(describe_failure(error), store.device_id, 0)
        full = "The disk is full, so nothing can be saved. Free some space."
        return StoreStatus(full if free_mb < MIN_FREE_MB else "", store.device_id, free_mb)

    def _report(self, status: StoreStatus) -> None:
        last = self._context.state(StoreStatus)
        if status.problem and not (last and last.problem == status.problem):
            log.warning("%s", status.problem)
        self._context.publish(status)

    def _change(self, command: ChangePreferences) -> Future[None]:
        if others := command.changes.keys() - Preferences.__struct_fields__:
            raise AfscreenError(f"[{min(others)}] can only be changed in the settings file.")

        def write() -> None:
            self._context.settings = update_settings(command.changes, self._context.home)

        return self._context.worker.submit(write)

    def _publish_preferences(self) -> None:
        settings = self._context.settings
        now = Preferences(settings.screen, settings.display, settings.study)
        if now != self._context.state(Preferences):
            self._context.publish(now)
            self._context.publish(FirstPreferences.of(now))
