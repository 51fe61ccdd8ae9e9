"""What every driver does alike: know the instrument, read each setting back, and switch off."""

import math
import re
import signal
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import ClassVar, Self

from afscreen_device.errors import DeviceError
from afscreen_device.generator.instrument import Instrument
from afscreen_device.generator.waveform import Waveform

#: Clearing the Keysight's memory, or a reset, takes seconds.
TIMEOUT_S = 10.0
#: The generators keep four digits of a voltage.
_LEVEL_TOLERANCE = 2e-3
#: Far inside the 347 ppm to which the bench measures time.
_RATE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Setup:
    """A channel's settings as the generator reports them."""

    high_impedance: bool
    vpp: float
    offset_v: float
    fs: float


class Generator(ABC):
    """A generator inside a `with` block, which resets it first and leaves its outputs off."""

    NAME: ClassVar[str]
    #: Matches the answer to `*IDN?`.
    IDENTITY: ClassVar[str]

    def __init__(self, resource: str, timeout_s: float = TIMEOUT_S) -> None:
        self.identity = ""
        self._resource = resource
        self._timeout_s = timeout_s
        self._live: set[int] = set()

    def __enter__(self) -> Self:
        self._io = Instrument(self._resource, self._timeout_s)
        try:
            self.identity = self._io.query("*IDN?")
            if not re.search(self.IDENTITY, self.identity, re.IGNORECASE):
                raise DeviceError(
                    f"The instrument at {self._resource} is {self.identity[:80]!r}, "
                    f"not a {self.NAME}: correct the model or the resource in the bench file."
                )
            # Modulation, bursts, inversion or coupling may be left from its last use.
            self._reset()
        except BaseException:
            self._io.close()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        with _uninterrupted():
            try:
                if kind is None:
                    with suppress(DeviceError):
                        self._all_off()
                if self._live:
                    self._rescue()
            finally:
                self._io.close()

    def play(self, channel: int, waveform: Waveform) -> None:
        """Repeat `waveform`. The output comes on only once the settings read back right."""
        self.off(channel)
        self._load(channel, waveform)
        self._verify(self._read_setup(channel), waveform)
        self._live.add(channel)
        self._switch(channel, on=True)

    def off(self, channel: int) -> None:
        self._switch(channel, on=False)
        self._live.discard(channel)

    def _all_off(self) -> None:
        for channel in sorted(self._live):
            self.off(channel)

    def _rescue(self) -> None:
        """Switch off through a new session: the old may be dead, or in mid-message."""
        self._io.close()
        try:
            self._io = Instrument(self._resource, self._timeout_s)
            self._all_off()
        except DeviceError as error:
            raise DeviceError(
                f"The generator's output may still be on: switch it off by hand. {error}"
            ) from error

    def _switch(self, channel: int, on: bool) -> None:
        if self._set_output(channel, on) != on:
            raise self._refused(f"did not switch output {channel} {'on' if on else 'off'}")

    def _verify(self, setup: Setup, waveform: Waveform) -> None:
        if not setup.high_impedance:
            raise self._refused("did not take the high-impedance load setting")
        slack_v = _LEVEL_TOLERANCE * max(waveform.vpp, abs(waveform.offset_v))
        for name, found, wanted, slack in (
            ("amplitude", setup.vpp, waveform.vpp, slack_v),
            ("offset", setup.offset_v, waveform.offset_v, slack_v),
            ("sample rate", setup.fs, waveform.fs, _RATE_TOLERANCE * waveform.fs),
        ):
            if not math.isclose(found, wanted, abs_tol=slack):
                raise self._refused(f"set its {name} to {found:g}, not {wanted:g}")

    def _number(self, reply: str) -> float:
        """The number at the start of a reply, which may have a unit after it."""
        if found := re.match(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", reply, re.IGNORECASE):
            return float(found[0])
        raise self._refused(f"answered {reply[:40]!r} where a number was due")

    def _refused(self, what: str) -> DeviceError:
        return DeviceError(f"The {self.NAME} {what}: restart it, and check its firmware.")

    @abstractmethod
    def _reset(self) -> None:
        """Go to the factory settings, in which every output is off."""

    @abstractmethod
    def _load(self, channel: int, waveform: Waveform) -> None:
        """Upload and select the waveform, and set the load, the levels and the rate."""

    @abstractmethod
    def _read_setup(self, channel: int) -> Setup: ...

    @abstractmethod
    def _set_output(self, channel: int, on: bool) -> bool:
        """Switch the output, and return whether the generator says that it is on."""


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Keep a second Ctrl-C from cutting short the switching off, which has its own time limit."""
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP) if in_main else ()
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
