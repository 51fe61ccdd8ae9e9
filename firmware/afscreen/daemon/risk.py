"""The risk index on the live ECG: a five-minute check, or a monitor that runs for days."""

import math
from collections.abc import Mapping
from concurrent.futures import Future

from msgspec.structs import replace

from afscreen.daemon import gate
from afscreen.daemon.job import Context, Handler, Job, describe_failure
from afscreen.daemon.recorder import Contact
from afscreen.daemon.risk_log import Outcome, RiskLog, forget_patient, patient_to_resume
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command
from afscreen.protocol.risk import EndRisk, GetRiskTrend, RiskPhase, RiskProgress, StartRisk
from afscreen.records.capture import Capture
from afscreen.records.monitoring import Monitor, Session
from afscreen.store.risk import load_trend
from afscreen.system import clock

#: ECG goes to the worker when a window is due, and at least this often.
MAX_PIECE_S = 60.0

#: While the store refuses it, this often.
RETRY_SAVE_S = 30.0


class _Run:
    """A session that has begun: the ECG on its way to the worker, and what came back."""

    def __init__(self, context: Context, progress: RiskProgress, fs: float) -> None:
        started = clock.now()
        session = Session(
            monitor=Monitor.RISK,
            started_at=started.utc,
            clock_trusted=started.trusted,
            patient_code=progress.patient_code,
            simulated=context.simulated,
        )
        self._context = context
        self._fs = fs
        self._log = RiskLog(context.store, session, fs, progress.continuous)
        self._work: Future[Outcome] | None = None
        self._waiting: list[Capture] = []
        self._samples = self._handed_over = 0
        self._silent_since: float | None = None
        self.session_id = session.id
        self.outcome = self._log.outcome()

    @property
    def remaining_s(self) -> float:
        return self.outcome.next_window_s - self._samples / self._fs

    def feed(self, samples: Capture) -> None:
        self._silent_since = None
        self._add(samples)

    def interrupt(self) -> None:
        self._silent_since = self._context.clock()

    def step(self) -> None:
        """Raises what the worker raised."""
        if self._silent_since is not None:  # Time goes on, so that the trend shows the hole.
            missed = int((self._context.clock() - self._silent_since) * self._fs)
            self._silent_since += missed / self._fs
            self._add(Capture.gap(missed, self._fs))
        if self._work and self._work.done():
            work, self._work = self._work, None
            self.outcome = work.result()
        waiting_s = (self._samples - self._handed_over) / self._fs
        longest_s = RETRY_SAVE_S if self.outcome.problem else MAX_PIECE_S
        if self._work is None and (self.remaining_s <= 0 or waiting_s >= longest_s):
            self.hand_over()

    def hand_over(self) -> None:
        if self._waiting:
            self._work = self._context.worker.submit(self._log.add, Capture.join(self._waiting))
            self._waiting, self._handed_over = [], self._samples

    def _add(self, samples: Capture) -> None:
        if samples.counts.size:
            self._waiting.append(samples)
            self._samples += samples.counts.size


class RiskJob(Job):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._progress = RiskProgress()
        self._contact = Contact()
        self._run: _Run | None = None
        self._give_up_at = 0.0
        context.publish(self._progress)
        if (patient_code := patient_to_resume(context.store)) is not None:
            self._wait_for_contact(StartRisk(patient_code, continuous=True))

    def handlers(self) -> Mapping[type[Command], Handler]:
        worker, store = self._context.worker, self._context.store
        return {
            StartRisk: self._start,
            EndRisk: self._end,
            GetRiskTrend: lambda asked: worker.submit(load_trend, store, asked.session_id),
        }

    def feed(self, samples: Capture) -> None:
        if self._run:
            self._run.feed(samples)
        elif self._progress.phase is RiskPhase.WAITING and self._contact.feed(samples):
            self._run = _Run(self._context, self._progress, samples.fs)

    def interrupt(self) -> None:
        self._contact = Contact()
        if self._run:
            self._run.interrupt()

    def step(self) -> None:
        if not self._progress.active:
            return
        if problem := gate.danger(self._context):
            self._finish(problem)
        elif self._run:
            self._follow(self._run)
        elif self._context.clock() > self._give_up_at:
            self._finish("There was no steady contact. Start again.")

    def close(self) -> None:
        if self._run:
            self._run.hand_over()

    def _start(self, command: StartRisk) -> None:
        if self._progress.active:
            raise AfscreenError("The risk index is already running. Stop it first.")
        gate.check_may_record(self._context, command.patient_code)
        self._wait_for_contact(command)

    def _wait_for_contact(self, command: StartRisk) -> None:
        self._contact = Contact()
        self._give_up_at = self._context.clock() + gate.MAX_WAIT_S
        self._show(RiskProgress(RiskPhase.WAITING, command.patient_code, command.continuous))

    def _end(self, _: EndRisk) -> None:
        self._stop()
        self._show(RiskProgress())

    def _follow(self, run: _Run) -> None:
        try:
            run.step()
        except Exception as error:  # One session's failure must not end the sampling.
            self._finish(describe_failure(error))
            return
        windows = run.outcome.windows
        progress = replace(
            self._progress,
            phase=RiskPhase.RUNNING,
            session_id=run.session_id if windows else "",
            windows=windows,
            remaining_s=max(0, math.ceil(run.remaining_s)),
            problem=run.outcome.problem,
        )
        if windows and not progress.continuous:
            self._progress, self._run = progress, None
            self._finish()
        else:
            self._show(progress)

    def _finish(self, problem: str = "") -> None:
        self._stop()
        self._show(replace(self._progress, phase=RiskPhase.DONE, remaining_s=0, problem=problem))

    def _stop(self) -> None:
        self.close()
        self._run = None
        if self._progress.continuous:
            self._context.worker.submit(forget_patient, self._context.store)

    def _show(self, progress: RiskProgress) -> None:
        self._progress = progress
        self._context.publish(progress)
