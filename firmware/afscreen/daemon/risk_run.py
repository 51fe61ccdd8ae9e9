"""The loop's half of a risk session: the ECG on its way to the worker, and what came back."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from afscreen.daemon.job import Context
from afscreen.daemon.risk_log import Outcome, RiskLog
from afscreen.records.capture import Capture
from afscreen.records.monitoring import Session

#: ECG goes to the worker when a window is due, and at least this often.
MAX_PIECE_S = 60.0

#: While the store refuses it, this often.
RETRY_SAVE_S = 30.0


class RiskRun:
    def __init__(
        self,
        context: Context,
        session: Session,
        fs: float,
        listener: Callable[[Capture], None] | None = None,
    ) -> None:
        """`listener` gets the same signal, with the time without a sensor as lost samples."""
        self._context = context
        self._fs = fs
        self._listener = listener
        self._log = RiskLog(context.store, session, fs)
        self._work: Future[Outcome] | None = None
        self._waiting: list[Capture] = []
        self._samples = self._handed_over = 0
        self._silent_since: float | None = None
        self._scale: dict[str, Any] = {}  # A gap keeps it, since joined pieces take the last one's.
        self.session = session
        self.outcome = self._log.outcome()

    @property
    def time_s(self) -> float:
        return self._samples / self._fs

    @property
    def remaining_s(self) -> float:
        return self.outcome.next_window_s - self.time_s

    def feed(self, samples: Capture) -> None:
        self._silent_since = None
        self._scale = {"mv_per_count": samples.mv_per_count, "rest_counts": samples.rest_counts}
        self._add(samples)

    def interrupt(self) -> None:
        self._silent_since = self._context.clock()

    def step(self) -> None:
        """Raises what the worker raised."""
        if self._silent_since is not None:  # Time goes on, so that the trend shows the hole.
            missed = int((self._context.clock() - self._silent_since) * self._fs)
            self._silent_since += missed / self._fs
            self._add(replace(Capture.gap(missed, self._fs), **self._scale))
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
            if self._listener:
                self._listener(samples)
