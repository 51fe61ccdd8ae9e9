"""The screen, from the Start button to a saved result."""

import logging
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from datetime import timedelta

from msgspec import structs

from afscreen.daemon import gate
from afscreen.daemon.job import Context, Handler, Job, describe_failure
from afscreen.daemon.recorder import Recorder
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command
from afscreen.protocol.screening import EndScreen, Phase, Restart, ScreenProgress, StartScreen
from afscreen.protocol.system import SensorStatus
from afscreen.records.capture import Capture
from afscreen.records.screen import Provenance, ScreenRecord, Source, analyse
from afscreen.store.screens import save_screen
from afscreen.system import clock

RETRY_SAVE_S = 5.0

log = logging.getLogger(__name__)


@dataclass
class _Finishing:
    """A whole recording on its way to the store."""

    work: Future[ScreenRecord]
    record: ScreenRecord | None = None  # Set once it is analysed.
    retry_at: float | None = None
    dismissed: bool = False


class ScreenJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._recorder: Recorder | None = None
        self._finishing: _Finishing | None = None
        self._patient_code = ""
        self._give_up_at = 0.0
        self._show(Phase.IDLE)

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {StartScreen: self._start, EndScreen: self._end}

    def feed(self, samples: Capture) -> None:
        if self._recorder and (capture := self._recorder.feed(samples)):
            self._recorder = None
            self._analyse(capture)

    def interrupt(self) -> None:
        if self._recorder:
            self._recorder.interrupt(Restart.SENSOR_LOST)

    def step(self) -> None:
        if self._recorder:
            self._follow(self._recorder)
        elif self._finishing and self._finishing.work.done():
            self._finish(self._finishing)

    def close(self) -> None:
        if self._finishing:
            try:
                self._save(self._finishing.record or self._finishing.work.result())
            except AfscreenError as error:
                log.error("a screen was never saved: %s", error)

    def _start(self, command: StartScreen) -> None:
        if self._recorder:
            raise AfscreenError("A screen is already running. Cancel it first.")
        if self._finishing:
            raise AfscreenError("The last screen is not saved yet. Wait, or free some space.")
        gate.check_may_record(self._context, command.patient_code)
        self._patient_code = command.patient_code
        self._recorder = Recorder()
        self._give_up_at = self._context.clock() + gate.MAX_WAIT_S
        self._follow(self._recorder)

    def _end(self, _: EndScreen) -> None:
        self._recorder = None
        if self._finishing:
            self._finishing.dismissed = True
        self._context.publish(ScreenProgress())

    def _follow(self, recorder: Recorder) -> None:
        problem = gate.danger(self._context)
        if recorder.recording:
            self._give_up_at = self._context.clock() + gate.MAX_WAIT_S
        elif self._context.clock() > self._give_up_at:
            problem = "There was no steady contact. Start the screen again."
        if problem:
            self._recorder = None
            self._show(Phase.FAILED, problem=problem)
            return
        self._show(
            Phase.RECORDING if recorder.recording else Phase.WAITING,
            settled=round(recorder.settled, 2),
            elapsed_s=round(recorder.elapsed_s, 1),
            restart=recorder.restart,
        )

    def _analyse(self, capture: Capture) -> None:
        context, patient_code = self._context, self._patient_code
        ended = clock.now()
        began = replace(ended, utc=ended.utc - timedelta(seconds=capture.duration_s))
        sensor = context.state(SensorStatus)
        provenance = Provenance(
            Source.SENSOR,
            context.settings.screen.method,
            context.settings.classic,
            sensor.firmware_version if sensor else "",
        )

        def make_record() -> ScreenRecord:
            result = analyse(capture, provenance)
            return ScreenRecord(began, patient_code, context.simulated, capture, provenance, result)

        self._finishing = _Finishing(context.worker.submit(make_record))
        self._show(Phase.ANALYSING)

    def _finish(self, finishing: _Finishing) -> None:
        error = finishing.work.exception()
        if finishing.record is None:
            if error:
                self._show(Phase.FAILED, problem=describe_failure(error))
                self._finishing = None
            else:
                finishing.record = finishing.work.result()
                finishing.work = self._context.worker.submit(self._save, finishing.record)
        elif error is None:
            log.info("saved screen %s", finishing.record.id)
            self._show(Phase.DONE, screen_id=finishing.record.id)
            self._finishing = None
        elif finishing.retry_at is None:
            finishing.retry_at = self._context.clock() + RETRY_SAVE_S
            self._show(Phase.UNSAVED, problem=describe_failure(error))
        elif self._context.clock() >= finishing.retry_at:
            finishing.retry_at = None
            finishing.work = self._context.worker.submit(self._save, finishing.record)

    def _save(self, record: ScreenRecord) -> ScreenRecord:
        save_screen(self._context.store, record)
        return record

    def _show(self, phase: Phase, **details: object) -> None:
        if not (self._finishing and self._finishing.dismissed):
            progress = ScreenProgress(phase, self._patient_code)
            self._context.publish(structs.replace(progress, **details))
