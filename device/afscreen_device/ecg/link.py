"""The serial driver: keeps a connection to the sketch, and hands out its samples."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import StrEnum
from typing import Self

import serial

from afscreen_device.ecg import ports
from afscreen_device.ecg.frames import FIRMWARE_VERSION, LO_MINUS, LO_PLUS, Frame, FrameDecoder
from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_device.ecg.rate import RateMeter
from afscreen_device.ecg.samples import SampleBlock, SampleRun
from afscreen_device.ecg.supply import Scale, SupplyMeter
from afscreen_device.errors import DeviceError

__all__ = ["LO_MINUS", "LO_PLUS", "EcgLink", "LinkState", "SampleBlock"]

#: A board that has sent no samples for this long is reported.
SILENCE_S = 1.0
#: Then its port is opened again, which resets it. The bootloader alone takes up to 2 s.
REOPEN_S = 5.0
#: Samples are held back until this many frames are in step. That is more than an adapter can
#: have buffered from before the reset.
STEADY_FRAMES = 64
#: Real seconds between tries to open a port.
_RETRY_S = 0.25
#: A terminal gives at most 4 KiB a read. The limit keeps a flood from holding up the caller.
_READ_BYTES = 4096
_MAX_READS = 64

_STARTING = "The ECG sensor is starting: wait a moment."
_REFLASH = "run `afscreen arduino flash`."


class LinkState(StrEnum):
    SEARCHING = "searching"
    STARTING = "starting"
    STREAMING = "streaming"
    WRONG_VERSION = "wrong_version"


class EcgLink:
    """The sensor on `port`, or with None on whichever of `find_ports()` speaks its frames.

    Nothing is opened before the first `read`. `clock` times the samples and the silences. Use a
    link from one thread.

    Attributes:
        state: How far the connection has got.
        problem: One line with the part and the fix. Empty while streaming.
        epoch: Belongs to the block last read. It rises when a block does not follow on from the
            one before, as after a reconnection or a reset.
        firmware_version: What the sketch reports, or None while unknown.
    """

    def __init__(
        self,
        port: str | None = None,
        clock: Callable[[], float] = time.monotonic,
        *,
        find_ports: Callable[[], Sequence[str]] = ports.find_ports,
    ) -> None:
        self.state = LinkState.SEARCHING
        self.problem = "Looking for the ECG sensor: check that it is plugged in."
        self.epoch = 0
        self.firmware_version: int | None = None
        self._find_ports = find_ports if port is None else lambda: [port]
        self._clock = clock
        self._serial: serial.Serial | None = None
        self._closed = False
        self._retry_at = 0.0
        #: Ports that opened and gave no samples, the longest ago first.
        self._failed: list[str] = []
        self._decoder = FrameDecoder()
        self._frames: list[Frame] = []
        self._run: SampleRun | None = None
        self._rate = RateMeter()
        self._supply = SupplyMeter()
        self._sampled_at = 0.0
        self._stray_bytes = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def port(self) -> str | None:
        """The port that is open."""
        return self._serial.port if self._serial else None

    @property
    def fs(self) -> float:
        """The measured sample rate in hertz: nominal for the first seconds of an epoch."""
        return self._rate.fs

    @property
    def scale(self) -> Scale:
        """What the counts mean on this board's supply: nominal for the first second of an epoch."""
        return self._supply.scale

    @property
    def supply_v(self) -> float:
        """The Arduino's supply, as measured against the amplifier's 3.3 V."""
        return self._supply.supply_v

    def read(self, timeout_s: float) -> SampleBlock:
        """Wait `timeout_s` real seconds and return what came. Faults show in `problem`."""
        if self._closed:
            raise ValueError("read from a closed EcgLink")
        if self._serial is None and time.monotonic() >= self._retry_at:
            self._connect()
        time.sleep(max(timeout_s, 0))
        if self._serial is None:
            return SampleBlock.empty()

        # Silence is judged by the time before the read, and arrival by the time after it, so
        # that a stall in between can't pass for a dead board or for an early sample.
        asked_at = self._clock()
        try:
            data = self._drain(self._serial)
        except OSError:
            self._report(
                LinkState.SEARCHING,
                f"The ECG sensor at {self.port} was unplugged: plug it in again.",
            )
            self._disconnect()
            return SampleBlock.empty()
        arrived_at = self._clock()

        self._frames += self._decoder.feed(data)
        block = self._take_block(arrived_at)
        if len(block):
            self._sampled_at, self._stray_bytes = arrived_at, 0
            self._failed.clear()
            self._report(LinkState.STREAMING, "", FIRMWARE_VERSION)
        else:
            self._stray_bytes += len(data)
            self._judge_silence(asked_at - self._sampled_at)
        return block

    def close(self) -> None:
        self._closed = True
        self._disconnect()
        self._report(LinkState.SEARCHING, "The ECG sensor's port is closed.")

    def _report(self, state: LinkState, problem: str, version: int | None = None) -> None:
        self.state, self.problem, self.firmware_version = state, problem, version

    def _connect(self) -> None:
        self._retry_at = time.monotonic() + _RETRY_S
        found = self._find_ports()
        self._failed = [path for path in self._failed if path in found]
        problem = ports.NO_ADAPTER
        for path in [path for path in found if path not in self._failed] + self._failed:
            try:
                self._serial = ports.open_port(path)
            except DeviceError as error:
                problem = str(error)
                continue
            self._sampled_at, self._stray_bytes = self._clock(), 0
            # A fault stays on show while its port is tried again.
            if path not in self._failed:
                self._report(LinkState.STARTING, _STARTING)
            return
        self._failed.clear()
        self._report(LinkState.SEARCHING, problem)

    def _disconnect(self) -> None:
        if self._serial is not None:
            with suppress(OSError):
                self._serial.close()
        self._serial = self._run = None
        self._decoder = FrameDecoder()
        self._frames = []

    @staticmethod
    def _drain(port: serial.Serial) -> bytes:
        chunks: list[bytes] = []
        while len(chunks) < _MAX_READS and (chunk := port.read(_READ_BYTES)):
            chunks.append(chunk)
        return b"".join(chunks)

    def _take_block(self, arrived_at: float) -> SampleBlock:
        """The waiting frames up to the first break, once they are known to be a steady run."""
        while self._frames:
            run = self._run or SampleRun(self._frames[0])
            count = run.count_continuing(self._frames)
            if count == 0:
                self._run = None
                self._sampled_at = arrived_at
                self._report(LinkState.STARTING, _STARTING)
                continue
            if self._run is None and count >= STEADY_FRAMES:
                self._run, self._rate, self._supply = run, RateMeter(), SupplyMeter()
                self.epoch += 1
            if self._run is None and count == len(self._frames):
                break
            frames, self._frames = self._frames[:count], self._frames[count:]
            if self._run is not None:
                block = run.extend(frames)
                self._rate.observe(run.length, arrived_at)
                self._supply.observe(block)
                return block
        return SampleBlock.empty()

    def _judge_silence(self, silent_s: float) -> None:
        sensor = f"The ECG sensor at {self.port}"
        if (version := self._decoder.foreign_version) is not None:
            problem = f"{sensor} runs sketch version {version}, not {FIRMWARE_VERSION}: {_REFLASH}"
            self._report(LinkState.WRONG_VERSION, problem, version)
        elif silent_s > (SILENCE_S if self.state is LinkState.STREAMING else REOPEN_S):
            # A stray byte or two comes with any reset.
            if self._stray_bytes > SAMPLE_RATE_HZ:
                problem = f"{sensor} sends garbled data: check that it is a 16 MHz board and "
            else:
                problem = f"{sensor} is silent: check the Arduino's power and wiring, or "
            self._report(LinkState.SEARCHING, problem + _REFLASH)
        if silent_s > REOPEN_S and (path := self.port):
            self._failed = [other for other in self._failed if other != path] + [path]
            self._disconnect()
