"""The MAP monitor's job. The FPGA analyses; a thread of the job's own reads it and keeps watch."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial

from msgspec.structs import replace

from afscreen.daemon import gate
from afscreen.daemon.job import Context, Handler, MonitorJob
from afscreen.daemon.map_history import load_history
from afscreen.daemon.map_watch import MapWatch, View
from afscreen.errors import AfscreenError
from afscreen.protocol.alarms import STALE_S, ConfirmPatient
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
    first_release_cause,
)
from afscreen.records.alarms import AlarmCause
from afscreen.records.monitoring import Monitor
from afscreen_device.fpga import Fpga, Spidev

POLL_S = 0.2
IDLE_POLL_S = 2.0  # Only to say whether the FPGA is there.

_HUNG = "The MAP board has stopped answering: switch the device off and on."


class MapJob(MonitorJob):
    """With no `fpga` it drives the one in the settings, if they say that one is fitted."""

    def __init__(
        self,
        context: Context,
        fpga: Fpga | None = None,
        timer: Callable[[], float] | None = None,
        thread: Callable[[str], Executor] = lambda name: ThreadPoolExecutor(1, name),
    ) -> None:
        super().__init__(context, Monitor.MAP)
        self._context = context
        self._timer = timer = timer or context.timer
        self._stack = ExitStack()
        self._watch: MapWatch | None = None
        self._poll: Future[View] | None = None
        self._poll_at = self._polled_at = timer()
        self._view = View()
        if fpga is None and context.settings.map.enabled:
            port = self._stack.enter_context(closing(Spidev(context.settings.map.spi_device)))
            fpga = Fpga(port.transfer)
        if fpga:
            saving = self._stack.enter_context(thread("map-saver"))
            self._watch = self._stack.enter_context(closing(MapWatch(context, fpga, saving, timer)))
            self._view = self._watch.view()
            self._thread = self._stack.enter_context(thread("map"))
        self._show()

    def handlers(self) -> Mapping[type[Command], Handler]:
        worker, store = self._context.worker, self._context.store
        return {
            StartMap: self._start,
            EndMap: lambda command: self._submit(lambda watch: watch.end(command)),
            AcknowledgeMapAlarms: self._acknowledge_causes,
            GetMapTrend: lambda get: worker.submit(load_history, store, get.session_id, get.span_s),
        }

    def step(self) -> None:
        now = self._timer()
        if self._watch and self._poll is None and now >= self._poll_at:
            self._polled_at = now
            self._poll_at = now + (POLL_S if self.status else IDLE_POLL_S)
            self._poll = self._thread.submit(self._watch.poll)
        if self._poll and self._poll.done():
            poll, self._poll = self._poll, None
            self._view = poll.result()
            self.renewed_s = self._context.timer()
            if self._view.live:
                self._poll_at = min(self._poll_at, self._polled_at + POLL_S)
            self._show()
        elif self._watch and self._context.timer() - self.renewed_s >= STALE_S:
            self._show_hung()

    def fail(self, problem: str) -> None:
        self._show_hung(problem)

    def close(self) -> None:
        self._stack.close()

    def stop(self) -> None:
        if self.status:
            self._submit(partial(MapWatch.end, command=EndMap(self.status.session.id))).result()
            self._poll, self._view = None, View(MapStatus(MapPhase.IDLE))
            self._show()

    def acknowledge(self, alarm_id: str) -> Future[None]:
        return self._submit(lambda watch: watch.acknowledge(alarm_id))

    def confirm(self, answer: ConfirmPatient) -> Future[None]:
        return self._submit(lambda watch: watch.confirm(answer))

    def _start(self, command: StartMap) -> Future[None]:
        if problem := gate.danger(self._context):
            raise AfscreenError(problem)
        return self._submit(lambda watch: watch.start(command))

    def _acknowledge_causes(self, command: AcknowledgeMapAlarms) -> Future[None]:
        alarms = self.status.alarms if self.status else ()
        seen = [each.id for each in alarms if first_release_cause(each.cause) in command.causes]
        return self._submit(lambda watch: watch.acknowledge(*seen))

    def _submit(self, work: Callable[[MapWatch], None]) -> Future[None]:
        if self._watch is None:
            raise AfscreenError(
                "No MAP engine is fitted: set `enabled` under [map] in the settings."
            )
        self._poll_at = self._timer()  # The next poll shows the outcome.
        return self._thread.submit(work, self._watch)

    def _show(self) -> None:
        self.status = self._view.live
        for state in (self._view.status, self._map_alarms(), self._view.wave):
            self._context.publish(state)

    def _show_hung(self, problem: str = _HUNG) -> None:
        status = replace(self._view.status, threats=None, latest=None, engine_problem=problem)
        lost = [AlarmCause.ENGINE_LOST] if status.phase is MapPhase.RUNNING else []
        for state in (status, self._map_alarms(*lost), MapWave()):
            self._context.publish(state)

    def _map_alarms(self, *first: AlarmCause) -> MapAlarms:
        alarms = self.status.alarms if self.status else ()
        causes = [*first, *(first_release_cause(a.cause) for a in alarms if not a.acknowledged)]
        return MapAlarms(tuple(dict.fromkeys(filter(None, causes))))
