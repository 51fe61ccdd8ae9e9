"""Exporting to a USB stick: watches for one, and follows the process that writes to it."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from afscreen.daemon.job import Context, Handler, Job
from afscreen.errors import AfscreenError
from afscreen.protocol import codec
from afscreen.protocol.base import Command
from afscreen.protocol.export import (
    EndExport,
    ExportPhase,
    ExportProgress,
    StartExport,
    StickStatus,
)
from afscreen_device import usb_stick

LOOK_EVERY_S = 1.0
#: With neither progress nor work. Drawing, at its low priority, may take longer on a busy device.
STALLED_S = 120.0
_CLOSE_WAIT_S = 5.0

_STALLED = "The stick stopped answering. Plug it in again, or use another."
_CRASHED = "The export stopped unexpectedly. Try again; the log has the details."


class ExportJob(Job):
    """Its clock is not the context's, which runs fast in a demo while a stick does not."""

    def __init__(
        self, context: Context, root: Path = Path("/"), clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._context = context
        self._root = root
        self._clock = clock
        self._writer: _Writer | None = None
        self._progress = ExportProgress()
        self._heard_s = self._look_at_s = clock()
        self._stick = StickStatus()

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {StartExport: self._start, EndExport: self._end}

    def step(self) -> None:
        if self._writer:
            self._follow(self._writer)
        if self._clock() >= self._look_at_s:
            self._look()
        self._context.publish(self._stick)
        self._context.publish(self._progress)

    def close(self) -> None:
        if self._writer:
            self._writer.close(_CLOSE_WAIT_S)

    def _start(self, asked: StartExport) -> None:
        if self._writer:
            raise AfscreenError("An export is under way. Wait for it, or stop it.")
        self._look()
        if not self._stick.present:
            raise AfscreenError(usb_stick.NO_STICK)
        self._writer = _Writer(self._context.store.path, self._root, asked)
        self._progress, self._heard_s = ExportProgress(ExportPhase.WRITING), self._clock()

    def _end(self, _: EndExport) -> None:
        if self._writer:
            self._writer.ask_to_stop()
        else:
            self._progress = ExportProgress()

    def _look(self) -> None:
        """An outcome is about one stick, but a failure stays to be read after it has gone."""
        self._look_at_s = self._clock() + LOOK_EVERY_S
        stick = StickStatus(bool(usb_stick.find_sticks(self._root)))
        outdated = stick.present or self._progress.phase is ExportPhase.DONE
        if stick != self._stick and outdated and not self._writer:
            self._progress = ExportProgress()
        self._stick = stick

    def _follow(self, writer: "_Writer") -> None:
        ended = writer.has_ended()  # Before reading, so that its last words are not missed.
        if news := writer.news():
            self._progress, self._heard_s = news, self._clock()
        if writer.has_worked():
            self._heard_s = self._clock()
        if self._progress.phase is ExportPhase.WRITING:
            if not ended and self._clock() - self._heard_s < STALLED_S:
                return
            problem = _CRASHED if ended else _STALLED
            self._progress = replace(self._progress, phase=ExportPhase.FAILED, problem=problem)
        writer.close(0)
        self._writer = None


class _Writer:
    """The process of `afscreen.export.to_stick`."""

    def __init__(self, store: Path, root: Path, asked: StartExport) -> None:
        module = [sys.executable, "-P", "-m", "afscreen.export.to_stick"]
        self._process = subprocess.Popen(
            [*module, store, root, codec.encode(asked).decode()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        assert self._process.stdin and self._process.stdout  # noqa: PT018
        self._input, self._output = self._process.stdin, self._process.stdout
        os.set_blocking(self._output.fileno(), False)
        self._unread = b""
        self._cpu_s = 0

    def has_worked(self) -> bool:
        """Whether it has used another second of CPU, which one that waits for a stick does not."""
        before_s = self._cpu_s
        with suppress(OSError):
            fields = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()
            user_ticks, system_ticks = map(int, fields[11:13])
            self._cpu_s = (user_ticks + system_ticks) // os.sysconf("SC_CLK_TCK")
        return self._cpu_s > before_s

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def news(self) -> ExportProgress | None:
        *lines, self._unread = (self._unread + (self._output.read() or b"")).split(b"\n")
        event = codec.decode_event(lines[-1]) if lines else None
        return event if isinstance(event, ExportProgress) else None

    def ask_to_stop(self) -> None:
        self._input.close()

    def close(self, wait_s: float) -> None:
        """A process that a dead stick holds in the kernel can't be waited for on the loop."""
        self.ask_to_stop()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(wait_s)
        self._process.kill()
        self._output.close()
        threading.Thread(target=self._process.wait, name="export", daemon=True).start()
