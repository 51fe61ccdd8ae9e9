"""The MAP monitor's job. The FPGA analyses; a thread of the job's own reads it and keeps watch."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

from msgspec.structs import replace

from afscreen.daemon import gate
from afscreen.daemon.job import Context, Handler, Job
from afscreen.daemon.map_log import Memo, load_memo
from afscreen.daemon.map_saver import Saver
from afscreen.daemon.map_session import MapSession
from afscreen.errors import AfscreenError
from afscreen.map.engine_settings import engine_settings
from afscreen.protocol.base import Command
from afscreen.protocol.map import (
    AcknowledgeMapAlarms,
    EndMap,
    GetMapTrend,
    MapAlarms,
    MapPhase,
    MapStatus,
    MapWave,
    StartMap,
)
from afscreen.protocol.system import StoreStatus
from afscreen.records.monitoring import AlarmCause, Monitor, Session
from afscreen.store import StoreError
from afscreen.store.map import load_history
from afscreen.system import clock
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import Fpga, Spidev

POLL_S = 0.2
IDLE_POLL_S = 2.0  # Only to say whether the FPGA is there.

#: When a poll takes this long, what is on display can no longer be believed.
HUNG_S = 15.0
_HUNG = "The FPGA's SPI port has hung: switch the device off and on."

View = tuple[MapStatus, MapAlarms, MapWave]

log = logging.getLogger(__name__)


class _Watch:
    """The FPGA, and the session on it if there is one. Only the monitor's thread may use it."""

    def __init__(
        self, context: Context, fpga: Fpga, saving: Executor, timer: Callable[[], float]
    ) -> None:
        self._context = context
        self._fpga = fpga
        self._saving = saving
        self._timer = timer
        self._settings = engine_settings(context.settings.map)
        memo = load_memo(context.store, context.simulated)
        self._session = self._open(memo) if memo else None

    def poll(self) -> View:
        if self._session:
            self._session.poll()
            return self.view()
        try:
            self._fpga.read()
        except DeviceError as error:
            return MapStatus(MapPhase.IDLE, engine_problem=str(error)), MapAlarms(), MapWave()
        return self.view()

    def view(self) -> View:
        if session := self._session:
            return session.status, MapAlarms(session.memo.alarms.unacknowledged), session.wave
        return MapStatus(MapPhase.IDLE), MapAlarms(), MapWave()

    def start(self, command: StartMap) -> None:
        if self._session and self._session.memo.session.id != command.replaces:
            raise AfscreenError("The MAP monitor is watching a patient. Tap New patient there.")
        self._fpga.read()
        self._end_session()
        now = clock.now()
        record = Session(
            monitor=Monitor.MAP,
            started_at=now.utc,
            clock_trusted=now.trusted,
            patient_code=command.patient_code,
            simulated=self._context.simulated,
        )
        session = self._open(Memo(record, now))
        session.saver.add(record)
        session.saver.save_now()
        self._session = session

    def end(self, command: EndMap) -> None:
        if self._session and self._session.memo.session.id == command.session_id:
            self._end_session()
            with suppress(DeviceError):  # So that its LEDs forget the patient too.
                self._fpga.start(self._settings)

    def acknowledge(self, command: AcknowledgeMapAlarms) -> None:
        if self._session:
            self._session.acknowledge(command.causes)

    def close(self) -> None:
        try:
            if self._session:
                self._session.saver.save_now()
        except StoreError as error:
            log.warning("%s", error)

    def _open(self, memo: Memo) -> MapSession:
        saver = Saver(self._context.store, self._saving, memo)
        return MapSession(memo, self._fpga, self._settings, saver, self._timer)

    def _end_session(self) -> None:
        if self._session:
            self._session.poll()
            self._session.saver.save_now(last=True)
            self._session = None


class MapJob(Job):
    """With no `fpga` it drives the one in the settings, if they say that one is fitted."""

    def __init__(
        self,
        context: Context,
        fpga: Fpga | None = None,
        timer: Callable[[], float] = time.monotonic,
        thread: Callable[[str], Executor] = lambda name: ThreadPoolExecutor(1, name),
    ) -> None:
        self._context = context
        self._timer = timer
        self._stack = ExitStack()
        self._watch: _Watch | None = None
        self._poll: Future[View] | None = None
        self._poll_at = self._polled_at = timer()
        self._view: View = MapStatus(), MapAlarms(), MapWave()
        if fpga is None and context.settings.map.enabled:
            port = self._stack.enter_context(closing(Spidev(context.settings.map.spi_device)))
            fpga = Fpga(port.transfer)
        if fpga:
            saving = self._stack.enter_context(thread("map-saver"))
            self._watch = self._stack.enter_context(closing(_Watch(context, fpga, saving, timer)))
            self._view = self._watch.view()
            self._thread = self._stack.enter_context(thread("map"))
        self._show(*self._view)

    def handlers(self) -> Mapping[type[Command], Handler]:
        worker, store = self._context.worker, self._context.store
        return {
            StartMap: self._start,
            EndMap: lambda command: self._submit(lambda watch: watch.end(command)),
            AcknowledgeMapAlarms: lambda command: self._submit(lambda w: w.acknowledge(command)),
            GetMapTrend: lambda get: worker.submit(load_history, store, get.session_id, get.span_s),
        }

    def step(self) -> None:
        now = self._timer()
        if self._watch and self._poll is None and now >= self._poll_at:
            self._polled_at, self._poll_at = now, now + IDLE_POLL_S
            self._poll = self._thread.submit(self._watch.poll)
        if self._poll and self._poll.done():
            self._view, self._poll = self._poll.result(), None
            if self._view[0].phase is MapPhase.RUNNING:
                self._poll_at = min(self._poll_at, self._polled_at + POLL_S)
            self._show(*self._view)
        elif self._poll and now - self._polled_at > HUNG_S:
            self._show_hung()

    def close(self) -> None:
        self._stack.close()

    def _start(self, command: StartMap) -> Future[None]:
        store = self._context.state(StoreStatus)
        if problem := gate.danger(self._context) or (store and store.problem):
            raise AfscreenError(problem)
        return self._submit(lambda watch: watch.start(command))

    def _submit(self, work: Callable[[_Watch], None]) -> Future[None]:
        if self._watch is None:
            raise AfscreenError(
                "No MAP engine is fitted: set `enabled` under [map] in the settings."
            )
        self._poll_at = self._timer()  # The next poll shows the outcome.
        return self._thread.submit(work, self._watch)

    def _show_hung(self) -> None:
        status, alarms, _ = self._view
        if status.phase is MapPhase.RUNNING and AlarmCause.ENGINE_LOST not in alarms.unacknowledged:
            alarms = MapAlarms((AlarmCause.ENGINE_LOST, *alarms.unacknowledged))
        self._show(
            replace(status, threats=None, latest=None, engine_problem=_HUNG), alarms, MapWave()
        )

    def _show(self, status: MapStatus, alarms: MapAlarms, wave: MapWave) -> None:
        for state in (status, alarms, wave):
            self._context.publish(state)
