"""The MAP interpretation engine: the paper's block diagram, wired up."""

from typing import Any

from litex.gen import LiteXModule
from migen import Cat, If, Mux, ResetInserter, Signal

from afscreen_gateware.hardware.event_fifo import EventFifo
from afscreen_gateware.hardware.manager import AnalysisManager
from afscreen_gateware.hardware.memory import (
    LEVEL_BITS,
    POSITION_BITS,
    SampleBuffer,
    Scanner,
    single_port,
)
from afscreen_gateware.hardware.operations import Correlator, Detector, LineFit, Median
from afscreen_gateware.hardware.preprocessing import FrontEnd
from afscreen_gateware.hardware.sampling import SampleQueue
from afscreen_gateware.microcode.machine import Bank, Image, Port
from afscreen_gateware.microprogram import ports
from afscreen_gateware.microprogram.ports import Unit
from afscreen_gateware.registers import BUFFER_SAMPLES, QUEUE_SAMPLES


def ports_of(group: type) -> dict[str, Port]:
    return {name: port for name, port in vars(group).items() if isinstance(port, Port)}


@ResetInserter()
class Engine(LiteXModule):
    """Turns samples into events, which depend on the samples alone and never on their timing.

    Attributes:
        reset: In. A strobe restarts the engine, and empties its queue and its FIFO.
        queue: The `SampleQueue` that samples go into.
        fifo: The `EventFifo` that events come out of.
        buffer: The `SampleBuffer` from which the host reads raw samples.
        host: In and out. The wire of each of `ports.Host`, by name.
        idle: Out. High while no sample waits and the program asks for more.
    """

    def __init__(self, image: Image) -> None:
        self.queue = queue = SampleQueue()
        self.front_end = front_end = FrontEnd()
        self.buffer = buffer = SampleBuffer()
        self.fifo = fifo = EventFifo()
        every_port = [port for group in ports.GROUPS for port in ports_of(group).values()]
        self.manager = manager = AnalysisManager(image, every_port)
        self.host = {name: manager.wires[port] for name, port in ports_of(ports.Host).items()}
        self.idle = Signal()

        # # #

        self.scanner = scanner = Scanner()
        self.line_fit = LineFit()
        self.correlator = Correlator()
        self.median = Median()
        self.detector = Detector()
        wires, written = manager.wires, manager.written

        restarted = Signal(reset=1)
        self.sync += restarted.eq(0)
        self.comb += [
            queue.source.connect(front_end.sink),
            front_end.load.eq(restarted),
            front_end.take.eq(written[ports.Sampling.take]),
            front_end.wanted.eq(wires[ports.Sampling.take]),
            front_end.corrector.inverted.eq(wires[ports.Filters.inverted]),
            front_end.corrector.hum_delay.eq(wires[ports.Filters.hum_delay]),
            wires[ports.Sampling.count].eq(front_end.count),
            buffer.write.eq(front_end.sink.valid & front_end.sink.ready),
            buffer.position.eq(front_end.count),
            buffer.sample.eq(front_end.sink.data),
            fifo.begin.eq(written[ports.Fifo.begin]),
            fifo.write.eq(written[ports.Fifo.field]),
            fifo.field.eq(wires[ports.Fifo.field]),
            fifo.end.eq(written[ports.Fifo.end]),
            manager.hold.eq(front_end.take | front_end.busy | scanner.run | scanner.busy),
            self.idle.eq(front_end.sink.ready & (queue.room == QUEUE_SAMPLES)),
        ]
        self._share_units(*self._add_memories())

    def _add_memories(self) -> tuple[Any, Any]:
        """The manager waits for the front end and the scanner, so only one has the memories."""
        manager, scanner, front_end = self.manager, self.scanner, self.front_end
        signals = single_port(self, "signals", LEVEL_BITS, 4 * BUFFER_SAMPLES)
        work = single_port(self, "work", 16, ports.WORK_WORDS)
        self.comb += [
            signals.we.eq(front_end.write),
            signals.dat_w.eq(front_end.data),
            work.we.eq(manager.write),
            work.dat_w.eq(manager.accumulator),
            If(
                scanner.busy,
                signals.adr.eq(Cat(scanner.position, manager.wires[ports.Scan.signal])),
                work.adr.eq(scanner.work_address),
            ).Else(
                signals.adr.eq(Cat(manager.accumulator[:POSITION_BITS], manager.bank)),
                work.adr.eq(manager.accumulator),
            ),
            If(front_end.write, signals.adr.eq(front_end.address)),
            If(manager.write, work.adr.eq(manager.write_address)),
            manager.read_data.eq(Mux(manager.bank == Bank.WORK, work.dat_r, signals.dat_r)),
        ]
        return signals, work

    def _share_units(self, signals: Any, work: Any) -> None:
        scanner, wires = self.scanner, self.manager.wires
        run, chosen = self.manager.written[ports.Scan.run], wires[ports.Scan.run]
        units: dict[Unit, tuple[LiteXModule, type]] = {
            Unit.LINE_FIT: (self.line_fit, ports.LineFit),
            Unit.CORRELATOR: (self.correlator, ports.Correlator),
            Unit.MEDIAN: (self.median, ports.Median),
            Unit.DETECTOR: (self.detector, ports.Detector),
        }
        for number, (unit, group) in units.items():
            self.comb += [
                unit.sink.start.eq(run & (chosen == number)),
                unit.sink.valid.eq(scanner.valid & (chosen == number)),
                unit.sink.end.eq(scanner.end & (chosen == number)),
                unit.sink.signal.eq(signals.dat_r),
                unit.sink.work.eq(work.dat_r),
            ]
            for name, port in ports_of(group).items():
                pin, wire = getattr(unit, name), wires[port]
                self.comb += pin.eq(wire) if port.is_output else wire.eq(pin)
        self.comb += [
            scanner.run.eq(run | self.median.again),
            scanner.stop.eq(self.detector.sink.valid & self.detector.found),
            scanner.start.eq(wires[ports.Scan.start]),
            scanner.stride.eq(wires[ports.Scan.stride]),
            scanner.work_start.eq(wires[ports.Scan.work_start]),
            scanner.count.eq(wires[ports.Scan.count]),
        ]
