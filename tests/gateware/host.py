"""The least that a host must do to run the SoC through its SPI pins."""

from dataclasses import astuple

from afscreen_gateware import registers as r
from afscreen_gateware.events import RECORD_WORDS, Status, unpack
from afscreen_gateware.settings import InitialValues
from afscreen_gateware.wire import Link

PUSH_SAMPLES = 256


class Host:
    def __init__(self, soc, transfer=None):
        self.soc = soc
        self.link = Link(transfer or soc.transfer, attempts=50)

    def __getitem__(self, register):
        return self.link.read(register.address)[0]

    def __setitem__(self, register, word):
        self.link.write(register.address, word)

    def restart(self, settings=None, initial=None, start_sample=0, source=r.Source.PUSHED):
        self[r.SOURCE] = source
        self[r.START_SAMPLE] = start_sample
        for registers, values in ((r.SETTINGS, settings), (r.SAVED, initial)):
            for register, value in zip(registers, astuple(values) if values else (), strict=False):
                self[register] = value
        self[r.RESTART] = r.Restart.SAME_PATIENT if initial else r.Restart.NEW_PATIENT

    def wait(self, condition):
        for _ in range(1000):
            if condition():
                return
            self.soc.run(2000)
        raise AssertionError("the engine is stuck")

    def push(self, counts):
        """Returns once the engine has dealt with all of them."""
        data = bytes(counts)
        for first in range(0, len(data), PUSH_SAMPLES):
            self.wait(lambda: self[r.QUEUE_ROOM] >= PUSH_SAMPLES)
            assert self.link.push(data[first : first + PUSH_SAMPLES])
        self.wait(lambda: self[r.IDLE])

    def record(self, sequence):
        number, event = unpack(self.link.read(r.event_address(sequence), RECORD_WORDS))
        assert number == sequence
        return event

    def drain(self):
        first, count = self[r.EVENT_FIRST], self[r.EVENT_COUNT]
        events = [self.record(sequence) for sequence in range(first, first + count)]
        if count:
            self[r.EVENT_ACK] = first + count - 1
        return events

    def feed(self, counts):
        events = []
        for first in range(0, len(counts), 16_000):
            self.push(counts[first : first + 16_000])
            events += self.drain()
        return events

    @property
    def status(self):
        return Status(*self.link.read(r.STATUS[0].address, len(r.STATUS)), self[r.CONDITIONS])

    @property
    def initial(self):
        values = self.link.read(r.INITIAL[0].address, len(r.INITIAL))
        return InitialValues(*values) if all(values) else None
