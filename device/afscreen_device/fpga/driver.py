"""The MAP engine, through its registers. The same code drives spidev, the twin and a simulator."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass

from afscreen_device.errors import DeviceError
from afscreen_gateware import registers as reg
from afscreen_gateware.errors import TransferError
from afscreen_gateware.events import (
    SEQUENCE_MODULUS,
    Condition,
    Event,
    Level,
    State,
    Status,
    record_words,
    unpack,
)
from afscreen_gateware.registers import Register, Restart, Source
from afscreen_gateware.settings import InitialValues, Settings
from afscreen_gateware.wire import Link

#: One chip select: bytes out, and as many back.
Transfer = Callable[[bytes], bytes]

#: Waits are counted in reads of the registers, since a simulator's clock runs only during
#: transfers. On the Pi this many take about three seconds.
MAX_POLLS = 2000

_SAMPLE_MODULUS = 1 << reg.SAMPLE_COUNT.bits
_REFLASH = "run `afscreen gateware flash`"


@dataclass(frozen=True)
class Snapshot:
    """The registers, from one transfer."""

    build_id: int
    tag: int  # As given to `Fpga.start`. 0 after a reset.
    source: Source
    settings: tuple[int, ...]  # In the order of the fields of `Settings`.
    status: Status
    initial: InitialValues | None
    sample_count: int
    queue_room: int
    idle: bool
    first_event: int  # The sequence number of the oldest that is not acknowledged.
    events_waiting: int
    events_dropped: int  # by a full FIFO, since the start
    version: int = reg.MAP_VERSION


class Fpga:
    """Every method raises DeviceError when the FPGA is absent, blank or faulty."""

    def __init__(self, transfer: Transfer) -> None:
        self._link = Link(transfer)
        self._version: int | None = None

    @property
    def damaged_transfers(self) -> int:
        """How many transfers failed their check. Each was made again."""
        return self._link.damaged_transfers

    def read(self) -> Snapshot:
        """Read every register, and check that this is a MAP engine that we can drive."""
        words = self._read(0, len(reg.REGISTERS))
        if words[reg.IDENTITY.address] != reg.IDENTITY_WORD:
            raise DeviceError(f"The FPGA holds another design than the MAP engine: {_REFLASH}.")
        version = words[reg.VERSION.address]
        if not reg.OLDEST_VERSION <= version <= reg.MAP_VERSION:
            raise DeviceError(
                f"The FPGA's gateware is version {version}, and this afscreen needs "
                f"{reg.OLDEST_VERSION} to {reg.MAP_VERSION}: {_REFLASH}."
            )
        self._version = version
        return _decode(words)

    def start(
        self,
        settings: Settings,
        source: Source = Source.ADC,
        initial: InitialValues | None = None,
        first_sample: int = 0,
        tag: int = 0,
    ) -> None:
        """Start afresh, dropping any events that wait. With no `initial`, for a new patient.

        The tag is written last, so a snapshot that has it comes from a start that was completed.
        """
        self.read()
        self._write(reg.SESSION, 0)
        self._write(reg.SOURCE, source)
        self.configure(settings)
        self._write(reg.START_SAMPLE, first_sample % _SAMPLE_MODULUS)
        for register, value in zip(reg.SAVED, astuple(initial) if initial else (), strict=False):
            self._write(register, value)
        self._write(reg.RESTART, Restart.SAME_PATIENT if initial else Restart.NEW_PATIENT)

        def has_started(now: Snapshot) -> bool:
            taken = (now.sample_count - first_sample) % _SAMPLE_MODULUS
            as_asked = now.initial == initial and now.source is source
            return now.idle and as_asked and taken < reg.BUFFER_SAMPLES

        if not any(has_started(self.read()) for _ in range(MAX_POLLS)):
            raise DeviceError(f"The MAP engine did not start: {_REFLASH}.")
        self._write(reg.SESSION, tag)

    def configure(self, settings: Settings) -> None:
        """Write the settings, and read them back."""
        wanted = astuple(settings)
        for register, value in zip(reg.SETTINGS, wanted, strict=True):
            self._write(register, value)
        for register, value, held in zip(reg.SETTINGS, wanted, self.read().settings, strict=True):
            if held != value:
                raise DeviceError(
                    f"The FPGA holds {held} for {register.name} after {value} was written: "
                    f"check its power, or {_REFLASH}."
                )

    def events(self, first: int, count: int) -> list[Event]:
        """Events from sequence number `first` on. They stay in the FIFO until acknowledged."""
        return [self._event((first + i) % SEQUENCE_MODULUS) for i in range(count)]

    def acknowledge(self, last: int) -> None:
        """Remove the events up to this sequence number. Repeating it does no harm."""
        self._write(reg.EVENT_ACK, last % SEQUENCE_MODULUS)

    def take_events(self) -> list[Event]:
        """Read and acknowledge the events that wait, for a caller with nothing to save first."""
        return self._take(self.read())

    def samples(self, first: int, count: int) -> bytes:
        """Raw samples, which must be among the last `BUFFER_SAMPLES`."""
        offset = first % reg.BUFFER_SAMPLES
        before_wrap = min(count, reg.BUFFER_SAMPLES - offset)
        words = self._read(reg.SAMPLE_WINDOW + offset, before_wrap)
        return bytes(words + self._read(reg.SAMPLE_WINDOW, count - before_wrap))

    def push(self, counts: bytes) -> Iterator[Event]:
        """Feed samples as fast as the engine takes them, and yield the events that they complete.

        The engine must have been started with `Source.PUSHED`.
        """
        sent = polls = 0
        was_idle = False
        while polls < MAX_POLLS:
            now = self.read()
            if now.source is not Source.PUSHED:
                raise DeviceError("The FPGA was reset while it took samples: check its power.")
            yield from self._take(now)
            if was_idle:  # One read late, since the registers are not read at one instant.
                return
            was_idle = now.idle and sent == len(counts)
            piece = counts[sent : sent + now.queue_room]
            with _plain_errors():
                taken = bool(piece) and self._link.push(piece)
            sent, polls = (sent + len(piece), 0) if taken else (sent, polls + 1)
        raise DeviceError(f"The MAP engine has stopped taking samples: {_REFLASH}.")

    def _take(self, now: Snapshot) -> list[Event]:
        events = self.events(now.first_event, now.events_waiting)
        if events:
            self.acknowledge(now.first_event + len(events) - 1)
        return events

    def _event(self, sequence: int) -> Event:
        version = self._version or self.read().version
        words = self._read(reg.event_address(sequence), record_words(version))
        try:
            found, event = unpack(words, version)
        except TransferError:  # The transfer was sound, so the fault is in the FPGA's memory.
            found = None
        if found != sequence:
            raise DamagedEventError(f"Event {sequence} is damaged in the FPGA: check its power.")
        return event

    def _read(self, address: int, count: int) -> list[int]:
        with _plain_errors():
            return self._link.read(address, count)

    def _write(self, register: Register, value: int) -> None:
        with _plain_errors():
            self._link.write(register.address, value)


class DamagedEventError(DeviceError):
    """A record fails its own check, so reading it again will not help."""


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except TransferError:
        raise DeviceError(
            f"The FPGA does not answer: check its power and SPI cable. If blank, {_REFLASH}."
        ) from None


def _decode(words: list[int]) -> Snapshot:
    def values(*registers: Register) -> list[int]:
        return [words[register.address] for register in registers]

    state, morphology, rhythm, morphology_level, rhythm_level, *signal = values(*reg.STATUS)
    rate, snr, amplitude = signal
    version = words[reg.VERSION.address]
    conditions = Condition(words[reg.CONDITIONS.address]) if version > 1 else None
    levels = Level(morphology_level), Level(rhythm_level)
    initial = values(*reg.INITIAL)
    return Snapshot(
        build_id=words[reg.BUILD_ID.address],
        tag=words[reg.SESSION.address],
        source=Source(words[reg.SOURCE.address]),
        settings=tuple(values(*reg.SETTINGS)),
        status=Status(State(state), morphology, rhythm, *levels, rate, snr, amplitude, conditions),
        initial=InitialValues(*initial) if all(initial) else None,
        sample_count=words[reg.SAMPLE_COUNT.address],
        queue_room=words[reg.QUEUE_ROOM.address],
        idle=bool(words[reg.IDLE.address]),
        first_event=words[reg.EVENT_FIRST.address],
        events_waiting=words[reg.EVENT_COUNT.address],
        events_dropped=words[reg.EVENT_OVERFLOW.address],
        version=version,
    )
