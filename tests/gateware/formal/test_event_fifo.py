"""The event FIFO at its full size loses, doubles and reorders nothing, whatever its ports do."""

import pytest
from migen import Cat, If, Memory, Mux, Signal

from afscreen_gateware.hardware import event_fifo
from afscreen_gateware.registers import FIFO_EVENTS, SLOT_WORDS
from tests.gateware.formal.prover import Harness, implies, opened, unproved, with_fault

DEPTH = 5  # The longest read on the bus, and a clock.
HALVES = 2 * SLOT_WORDS


class FifoHarness(Harness):
    """Counts the records itself, and follows one half of one record, which the solver chooses.

    So the `n`th record that was accepted is read back whole under number `n`, for every `n`, from
    its end until the host acknowledges it.
    """

    def __init__(self, fault=None):
        super().__init__()
        fifo, its = opened(with_fault(event_fifo, fault).EventFifo)
        self.submodules += fifo
        bus, choice = fifo.bus, Signal(16 + 5)
        self.inputs += [fifo.begin, fifo.write, fifo.field, fifo.end, choice]
        self.inputs += [fifo.acknowledge, fifo.acknowledged, bus.cyc, bus.adr]
        self.comb += bus.stb.eq(bus.cyc)
        watched, place = choice[:16], choice[16:]

        accepted, released, dropped = Signal(16), Signal(16), Signal(32)
        is_open, kept, halves = Signal(), Signal(), Signal(5)
        waiting = self.wire(accepted - released, 16)
        strobe = self.wire(fifo.begin | fifo.write | fifo.end)
        stores = self.wire(Mux(fifo.begin, waiting != FIFO_EVENTS, strobe & kept))
        self.sync += [
            If(fifo.begin, is_open.eq(1), kept.eq(stores), dropped.eq(dropped + (stores == 0))),
            If(stores, halves.eq(halves + 1)),
            If(fifo.end, is_open.eq(0), kept.eq(0), halves.eq(0), accepted.eq(accepted + kept)),
            If(
                fifo.acknowledge & (self.wire(fifo.acknowledged - released, 16) < waiting),
                released.eq(fifo.acknowledged + 1),
            ),
        ]
        reading = self.past(bus.cyc & ~bus.ack)
        self.assumptions += [
            implies(self.past(1), choice == self.past(choice, len(choice))),
            self.wire(fifo.begin + fifo.write + fifo.end + self.past(strobe), 3) <= 1,
            implies(strobe, fifo.begin != is_open),
            implies(fifo.write, halves != HALVES - 1),
            implies(reading, bus.cyc & (bus.adr == self.past(bus.adr, len(bus.adr)))),
        ]

        # The checksum is left out: the host checks it.
        value, known = Signal(16), Signal()
        is_next = accepted == watched
        self.sync += [
            If(fifo.begin & stores & is_next, known.eq(0)),
            If(
                stores & ~fifo.end & is_next & (halves == place),
                known.eq(1),
                value.eq(Mux(fifo.begin, accepted, fifo.field)),
            ),
        ]
        held = self.wire(known & (self.wire(watched - released, 16) < waiting))
        address = Cat(place, watched[:9])
        held_throughout = Signal()
        self.sync += held_throughout.eq(held & (held_throughout | ~reading))
        asked = bus.ack & held_throughout & (bus.adr[:13] == address[1:])
        self.properties |= {
            "numbering": (fifo.first == released) & (fifo.count == waiting),
            "drops_are_counted": fifo.overflow == dropped,
            "contents": implies(asked, Mux(place[0], bus.dat_r[:16], bus.dat_r[16:]) == value),
        }

        (memory,) = (each for each in fifo._fragment.specials if isinstance(each, Memory))
        self.specials.peek = peek = memory.get_port(async_read=True)
        self.comb += peek.adr.eq(address)
        being_written = known & kept & is_next
        self.invariants |= {
            "counters": (its.sequence == accepted)
            & (its.index == halves)
            & (its.recording == kept),
            "room": self.wire(waiting + kept, 17) <= FIFO_EVENTS,
            "framing": implies(kept, is_open) & (kept == (halves != 0)),
            "progress": implies(being_written, halves > place),
            "memory": implies(held | being_written, peek.dat_r == value),
            "bus": implies(its.low_half | bus.ack, reading),
        }


def test_it_is_proved(tmp_path):
    assert unproved(FifoHarness(), tmp_path, DEPTH) == []


@pytest.mark.parametrize(
    ("fault", "broken"),
    [
        (("rank < self.count", "rank <= self.count"), "numbering"),
        (("sequence[:_SLOT_BITS]", "sequence[1 : _SLOT_BITS + 1]"), "memory"),
    ],
    ids=["an early acknowledgement loses an event", "two events share a slot"],
)
def test_a_planted_fault_is_caught(tmp_path, fault, broken):
    assert broken in unproved(FifoHarness(fault), tmp_path, DEPTH)
