"""The daemon's life: taking the lock, opening the store and the socket, and the loop."""

import fcntl
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

from afscreen.daemon.export import ExportJob
from afscreen.daemon.history import HistoryJob
from afscreen.daemon.job import Context, Job
from afscreen.daemon.live import LiveJob
from afscreen.daemon.risk import RiskJob
from afscreen.daemon.screening import ScreenJob
from afscreen.daemon.server import Server
from afscreen.daemon.system import SystemJob
from afscreen.daemon.upload import UploadJob
from afscreen.errors import AfscreenError
from afscreen.protocol.system import SensorStatus
from afscreen.records.capture import Capture
from afscreen.settings import load_settings
from afscreen.store import Store
from afscreen.system.paths import Home
from afscreen_device.ecg.link import EcgLink, LinkState

#: A turn of the loop: one frame of the touchscreen's sweep.
TURN_S = 0.04

JobFactory = Callable[[Context], Job]

STANDARD_JOBS: tuple[JobFactory, ...] = (
    SystemJob,
    ScreenJob,
    RiskJob,
    LiveJob,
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
        self._jobs = jobs
        self._epoch: int | None = None  # None while no samples flow.
        for job in jobs:
            context.handlers.update(job.handlers())

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self.turn()

    def turn(self) -> None:
        self._read_sensor()
        for job in self._jobs:
            job.step()
        self._server.serve(self._context.handlers, self._context.states.values())

    def _read_sensor(self) -> None:
        link = self._link
        block = link.read(TURN_S)
        streaming = link.state is LinkState.STREAMING
        if self._epoch is not None and (link.epoch != self._epoch or not streaming):
            for job in self._jobs:
                job.interrupt()
        self._epoch = link.epoch if streaming else None
        if streaming and len(block):
            samples = Capture(block.counts, block.lead_off, link.fs)
            for job in self._jobs:
                job.feed(samples)
        starting = link.state is LinkState.STARTING
        status = SensorStatus(streaming, starting, link.problem, str(link.firmware_version or ""))
        if status != self._context.state(SensorStatus):
            level = logging.INFO if streaming or starting else logging.WARNING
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
        store = stack.enter_context(Store(home.store))
        store.check()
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
