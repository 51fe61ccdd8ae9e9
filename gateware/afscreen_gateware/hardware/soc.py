"""The LiteX SoC: the engine, its registers and windows on a bus, and the SPI bridge as master."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from litex.gen import LiteXModule
from litex.soc.integration.soc import SoCRegion
from litex.soc.integration.soc_core import SoCMini
from litex.soc.interconnect.csr import CSR, CSRStatus, CSRStorage
from migen import ClockDomain, If, ResetInserter, Signal

from afscreen_gateware import registers
from afscreen_gateware.hardware.bridge import SpiBridge
from afscreen_gateware.hardware.engine import Engine
from afscreen_gateware.hardware.leds import AlarmLatch, ThreatLeds
from afscreen_gateware.hardware.sampling import Sampler
from afscreen_gateware.microcode.compiler import compile_program
from afscreen_gateware.microprogram import manager
from afscreen_gateware.registers import REGISTERS, Access, Restart, Source
from afscreen_gateware.toolchain import build_id

#: An unmapped address reads as all ones, in time for the bridge's next byte.
BUS_TIMEOUT_CLOCKS = 16


@dataclass(frozen=True)
class Pads:
    """The pins. `red` and `green` are the LEDs."""

    clock: Any
    host: Any  #: clk, cs_n, mosi and miso.
    adc: Any  #: clk, cs_n and miso.
    red: Any
    green: Any
    leds_active_low: bool = False
    button: Any = 0  #: High while pressed.


class PowerOnReset(LiteXModule):
    """Holds reset for 255 clocks: an iCE40's block RAMs read wrongly in the first microseconds."""

    def __init__(self, clock: Any) -> None:
        self.cd_sys = ClockDomain()
        self.cd_por = ClockDomain(reset_less=True)

        # # #

        left = Signal(8, reset=255)
        self.sync.por += If(left != 0, left.eq(left - 1))
        self.comb += [
            self.cd_por.clk.eq(clock),
            self.cd_sys.clk.eq(clock),
            self.cd_sys.rst.eq(left != 0),
        ]


class RegisterBank(LiteXModule):
    """A CSR for each entry of the register map, under the same name and at the same address."""

    def __init__(self) -> None:
        for name, register in REGISTERS.items():
            if register.access is Access.COMMAND:
                csr = CSR(register.bits, name=name, n=register.address)
            else:
                kind = CSRStatus if register.access is Access.READ else CSRStorage
                csr = kind(
                    register.bits,
                    reset=register.default,
                    name=name,
                    description=register.meaning,
                    n=register.address,
                )
            setattr(self, name, csr)


class MapSoC(SoCMini):
    """`sample_period` is in clocks; by default, that of 500 Hz."""

    def __init__(
        self,
        platform: Any,
        pads: Pads,
        clock_hz: int,
        program: Callable[[], None] = manager.main,
        sample_period: Any = None,
    ) -> None:
        self.mem_map = {"csr": 0}
        self.csr_map = {"map": 0}
        super().__init__(platform, clock_hz, with_ctrl=False, bus_timeout=BUS_TIMEOUT_CLOCKS)
        self.crg = PowerOnReset(pads.clock)
        self.map = RegisterBank()
        self.engine = engine = Engine(compile_program(program))
        self.sampler = Sampler(pads.adc)
        self.bridge = SpiBridge(pads.host)
        self.leds = leds = ThreatLeds()
        self.latch = latch = ResetInserter()(AlarmLatch())

        self.bus.add_master("spi", self.bridge.bus)
        windows = {
            "samples": (engine.buffer.bus, registers.SAMPLE_WINDOW, registers.BUFFER_SAMPLES),
            "events": (
                engine.fifo.bus,
                registers.EVENT_WINDOW,
                registers.FIFO_EVENTS * registers.SLOT_WORDS,
            ),
        }
        for name, (bus, address, words) in windows.items():
            self.bus.add_slave(name, bus, SoCRegion(4 * address, 4 * words, cached=False))

        if sample_period is None:
            sample_period = clock_hz // registers.SAMPLE_RATE_HZ
        self.comb += [
            self.map.build_id.status.eq(build_id()),
            self.sampler.period.eq(sample_period),
            leds.tick.eq(self.sampler.tick),
            leds.state.eq(engine.host["state"]),
            leds.morphology_level.eq(engine.host["morphology_level"]),
            leds.rhythm_level.eq(engine.host["rhythm_level"]),
            leds.conditions.eq(engine.host["conditions"]),
            leds.latched.eq(latch.latched),
            latch.conditions.eq(engine.host["conditions"]),
            latch.button.eq(pads.button),
            latch.handed_over.eq(engine.fifo.acknowledge),
            latch.reset.eq(engine.reset),
            pads.red.eq(leds.red ^ pads.leds_active_low),
            pads.green.eq(leds.green ^ pads.leds_active_low),
        ]
        self._select_source()
        self._connect_registers()

    def _select_source(self) -> None:
        queue, pushed, sampler = self.engine.queue.push, self.bridge.push, self.sampler
        converted = Signal()
        self.sync += converted.eq(sampler.valid)
        self.comb += If(
            self.map.source.storage == Source.PUSHED,
            queue.write.eq(pushed.write),
            queue.data.eq(pushed.data),
            queue.commit.eq(pushed.commit),
            queue.discard.eq(pushed.discard),
            pushed.refused.eq(queue.refused),
        ).Else(
            queue.write.eq(sampler.valid),
            queue.data.eq(sampler.sample),
            queue.commit.eq(converted),
            pushed.refused.eq(1),
        )

    def _connect_registers(self) -> None:
        bank, engine, fifo = self.map, self.engine, self.engine.fifo
        for name, wire in engine.host.items():
            if name in REGISTERS:
                csr = getattr(bank, name)
                is_status = REGISTERS[name].access is Access.READ
                self.comb += csr.status.eq(wire) if is_status else wire.eq(csr.storage)
        same_patient = bank.restart.r == Restart.SAME_PATIENT
        restart = bank.restart.re & (same_patient | (bank.restart.r == Restart.NEW_PATIENT))
        self.sync += [
            engine.reset.eq(restart),
            If(restart, engine.host["same_patient"].eq(same_patient)),
        ]
        self.comb += [
            engine.front_end.first.eq(bank.start_sample.storage),
            bank.sample_count.status.eq(engine.front_end.count),
            bank.queue_room.status.eq(engine.queue.room),
            bank.idle.status.eq(engine.idle),
            bank.event_first.status.eq(fifo.first),
            bank.event_count.status.eq(fifo.count),
            bank.event_overflow.status.eq(fifo.overflow),
            fifo.acknowledge.eq(bank.event_ack.re),
            fifo.acknowledged.eq(bank.event_ack.r),
        ]
