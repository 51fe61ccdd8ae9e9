"""The real daemon, with a simulated patient at the other end of its serial line."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from afscreen.daemon.job import Context, Handler, Job
from afscreen.daemon.loop import STANDARD_JOBS, JobFactory, open_daemon
from afscreen.daemon.map_demo import demo_map_job
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command
from afscreen.protocol.demo import PatientState, SetPatient
from afscreen.protocol.risk import RiskPhase, RiskProgress
from afscreen.protocol.screening import Phase, ScreenProgress
from afscreen.recordings import Recording, RecordingStream
from afscreen.system.paths import Home
from afscreen_device.ecg.link import EcgLink
from afscreen_device.ecg.twin import SimulatedSensor
from afscreen_device.patient import Rhythm, SimulatedPatient
from afscreen_gateware.common.arrays import Floats

log = logging.getLogger(__name__)

#: The choice, beside the rhythms, that replays the user's own file.
REPLAY = "recording"


#: While the risk index collects signal, the demo runs this fast: five minutes in 15 seconds.
RISK_SPEED = 20.0


@dataclass
class Replay:
    """A file that is opened afresh for each playing, so that its length costs no memory."""

    open: Callable[[], RecordingStream]
    fs: float
    _lost: bool = False

    def blocks(self) -> Iterator[Floats]:
        """If the file can no longer be read, there are none: the patient lets go."""
        try:
            yield from self.open().blocks
        except AfscreenError as error:
            if not self._lost:
                log.warning("The replay has stopped: %s", error)
            self._lost = True


class PatientJob(Job):
    """Lets clients steer the simulated patient."""

    def __init__(
        self,
        context: Context,
        patient: SimulatedPatient,
        recording: Recording | Replay | None,
        sensor: SimulatedSensor,
        risk_speed: float = RISK_SPEED,
    ) -> None:
        self._risk_speed = risk_speed
        self._context = context
        self._patient = patient
        self._recording = recording
        self._sensor = sensor
        self._usual_speed = sensor.speed
        self._choices = (*(rhythm.value for rhythm in Rhythm), *([REPLAY] if recording else []))
        self._set(SetPatient(REPLAY if recording else None))

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {SetPatient: self._set}

    def step(self) -> None:
        risk = self._context.state(RiskProgress) or RiskProgress()
        screen = self._context.state(ScreenProgress) or ScreenProgress()
        hurry = risk.phase is RiskPhase.RUNNING and screen.phase is Phase.IDLE
        patient = self._patient
        self._sensor.speed = self._risk_speed if hurry and patient.touching else self._usual_speed
        chosen = REPLAY if patient.replaying else patient.rhythm.value
        self._context.publish(
            PatientState(self._choices, chosen, patient.touching, self._sensor.speed)
        )

    def _set(self, command: SetPatient) -> None:
        patient = self._patient
        if command.rhythm == REPLAY and isinstance(self._recording, Recording):
            patient.replay(self._recording.ecg_mv, self._recording.fs)
        elif command.rhythm == REPLAY and isinstance(self._recording, Replay):
            patient.replay_blocks(self._recording.blocks, self._recording.fs)
        elif command.rhythm in self._choices:
            patient.rhythm = Rhythm(command.rhythm)
        elif command.rhythm is not None:
            raise AfscreenError(f"The rhythm must be one of: {', '.join(self._choices)}.")
        if command.touching is not None:
            patient.touching = command.touching
        self.step()


@contextmanager
def running_demo(
    home: Home,
    rhythm: str = "sinus",
    speed: float = 10.0,
    recording: Recording | Replay | None = None,
    *,
    map_job: JobFactory = demo_map_job,
    risk_speed: float = RISK_SPEED,
    stop_monitors: bool = False,
) -> Iterator[SimulatedSensor]:
    """Serve `home.socket` from a thread. Yields the sensor, which can be unplugged.

    Several can run at once, each in a home of its own. With `stop_monitors` the next demo in this
    home starts afresh, where a real daemon would take its patients up again.
    """
    patient = SimulatedPatient(Rhythm(rhythm))
    with ExitStack() as stack:
        sensor = stack.enter_context(SimulatedSensor(patient, speed=speed))
        jobs = (
            *STANDARD_JOBS,
            map_job,
            lambda context: PatientJob(context, patient, recording, sensor, risk_speed),
        )
        link = stack.enter_context(EcgLink(str(sensor.port), sensor.clock))
        daemon = stack.enter_context(
            open_daemon(home, link, jobs, simulated=True, clock=sensor.clock)
        )
        stop = threading.Event()
        loop = stack.enter_context(ThreadPoolExecutor(1, "daemon")).submit(daemon.run, stop)
        try:
            yield sensor
        finally:
            stop.set()
            loop.result()
            if stop_monitors:
                daemon.stop_monitors()
