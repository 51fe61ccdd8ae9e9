"""The daemon's life: taking the lock, opening the store and the socket, and the loop."""

import fcntl
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

from afscreen.daemon.alarm_history import AlarmHistoryJob
from afscreen.daemon.alarms import AlarmJob
from afscreen.daemon.export import ExportJob
from afscreen.daemon.faults import Faults
from afscreen.daemon.history import HistoryJob
from afscreen.daemon.job import Context, Job
from afscreen.daemon.live import LiveJob, wants_ecg
from afscreen.daemon.risk import RiskJob
from afscreen.daemon.screening import ScreenJob
from afscreen.daemon.server import Server
from afscreen.daemon.staff import StaffJob
from afscreen.daemon.system import SystemJob
from afscreen.daemon.upload import UploadJob
from afscreen.errors import AfscreenError
from afscreen.protocol.alarms import HEARTBEAT_S, Heartbeat, Monitors
from afscreen.protocol.screening import Touch
from afscreen.protocol.system import SensorStatus
from afscreen.records.capture import Capture
from afscreen.settings import load_settings
from afscreen.store.salvage import open_or_salvage
from afscreen.system.paths import Home
from afscreen_device.ecg.link import EcgLink, LinkState

#: A turn of the loop: one frame of the touchscreen's sweep.
TURN_S = 0.04

#: With nothing to do, the loop also sleeps this long a turn, unless a client speaks.
IDLE_TURN_S = 0.2

JobFactory = Callable[[Context], Job]

STANDARD_JOBS: tuple[JobFactory, ...] = (
    SystemJob,
    StaffJob,
    ScreenJob,
    RiskJob,
    LiveJob,
    AlarmJob,
    AlarmHistoryJob,
    HistoryJob,
    ExportJob,
    UploadJob,
)

log = logging.getLogger(__name__)


class Daemon:
    def __init__(self, context: Context, link: EcgLink, server: Server, jobs: list[Job]) -> None:
        self._context = context
        self._link = link
        self._server = server
        # It goes last, so that what it shows is what the monitors found in this same turn.
        self._jobs = sorted(jobs, key=lambda job: isinstance(job, AlarmJob))
        self._epoch: int | None = None  # None while no samples flow.
        self._faults = Faults(context.timer)
        self._heartbeats = 0
        self._heartbeat_at = 0.0
        for job in jobs:
            context.handlers.update(job.handlers())
        self._handlers = dict.fromkeys(context.handlers, context.carry_out)

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            if self._is_idle():
                self._server.wait(IDLE_TURN_S)
            self.turn()

    def turn(self) -> None:
        self._read_sensor()
        for job in self._jobs:
            self._faults.call(job, job.step)
        if (now_s := self._context.timer()) >= self._heartbeat_at:
            self._heartbeats, self._heartbeat_at = self._heartbeats + 1, now_s + HEARTBEAT_S
            self._context.publish(Heartbeat(self._heartbeats))
        self._server.serve(self._handlers, self._context.states.values())

    def stop_monitors(self) -> None:
        """End every open session, as its Stop button would. The loop must not be running."""
        for monitor in self._context.monitors.values():
            monitor.stop()
        self.turn()

    def _is_idle(self) -> bool:
        """Whether only a command, or a hand on the electrodes, could give the jobs work."""
        context = self._context
        touch = context.state(Touch) or Touch()
        return not (
            context.clock is not context.timer  # A demo's sensor runs faster than real time.
            or context.settings.gpio.button
            or touch.left
            or touch.right
            or wants_ecg(context)
            or (context.state(Monitors) or Monitors()).statuses
        )

    def _read_sensor(self) -> None:
        link = self._link
        try:
            block = link.read(TURN_S)
        except Exception as error:  # The MAP monitor and its alarms don't need the ECG.
            self._follow_epoch(None)
            self._report(SensorStatus(False, False, self._faults.describe(link, error), ""))
            time.sleep(TURN_S)
            return
        streaming = link.state is LinkState.STREAMING
        self._follow_epoch(link.epoch if streaming else None)
        if streaming and len(block):
            samples = Capture(block.counts, block.lead_off, link.fs, *link.scale)
            for job in self._jobs:
                self._faults.call(job, job.feed, samples)
        starting = link.state is LinkState.STARTING
        self._report(
            SensorStatus(streaming, starting, link.problem, str(link.firmware_version or ""))
        )

    def _follow_epoch(self, epoch: int | None) -> None:
        if self._epoch not in (None, epoch):
            for job in self._jobs:
                self._faults.call(job, job.interrupt)
        self._epoch = epoch

    def _report(self, status: SensorStatus) -> None:
        if status != self._context.state(SensorStatus):
            level = logging.INFO if status.ready or status.starting else logging.WARNING
            log.log(level, "%s", status.problem or "the ECG sensor is ready")
            self._context.publish(status)


@contextmanager
def open_daemon(
    home: Home,
    link: EcgLink,
    jobs: tuple[JobFactory, ...] = STANDARD_JOBS,
    *,
    simulated: bool = False,
    clock: Callable[[], float] = time.monotonic,
) -> Iterator[Daemon]:
    """A daemon that is ready to run. On leaving, work under way is finished and saved."""
    with ExitStack() as stack:
        stack.enter_context(_sole_owner(home))
        settings = load_settings(home)
        store = stack.enter_context(open_or_salvage(home.store))
        server = stack.enter_context(closing(Server(home.socket)))
        worker = stack.enter_context(ThreadPoolExecutor(1, "worker"))
        context = Context(home, settings, store, worker, server.broadcast, simulated, clock)
        started = [stack.enter_context(closing(make(context))) for make in jobs]
        yield Daemon(context, link, server, started)


@contextmanager
def _sole_owner(home: Home) -> Iterator[None]:
    """The kernel drops this lock when the process dies, so it is never stale."""
    home.create()
    with home.lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise AfscreenError(
                f"Another afscreen daemon is already running on {home.folder}. "
                "Stop it, or set AFSCREEN_HOME to another folder."
            ) from None
        yield
