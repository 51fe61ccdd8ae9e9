"""The FPGA in Python, behind the SPI transfer call, with the integer model as its engine."""

import struct
from dataclasses import astuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_gateware import registers as reg
from afscreen_gateware.events import SEQUENCE_MODULUS, pack
from afscreen_gateware.model import InitialValues, Model, Settings
from afscreen_gateware.registers import Access, Register, Restart, Source
from afscreen_gateware.wire import CRC_BYTES, HEADER, Command, Outcome, crc

_REGISTERS = list(reg.REGISTERS.values())

#: The ADC gives 12 bits, of which the engine takes the top 8.
ADC_SPARE_BITS = 4


class SimulatedFpga:
    """It has the methods of the compiled `SimulatedSoC`, but its engine takes no time."""

    def __init__(self, build_id: int = 0) -> None:
        self._build_id = build_id
        self.reset()

    @property
    def tag(self) -> int:
        """The `session` register."""
        return self._values[reg.SESSION]

    def reset(self) -> None:
        """Cut the power and load the bitstream again."""
        self._values = {register: register.default for register in _REGISTERS}
        self._values[reg.BUILD_ID] = self._build_id
        self._last_tag = 0
        self._samples = np.zeros(reg.BUFFER_SAMPLES, np.uint8)
        self._records = [0] * (reg.FIFO_EVENTS * reg.SLOT_WORDS)
        self._restart(Restart.NEW_PATIENT)

    def convert(self, codes: ArrayLike) -> None:
        """The ADC answers one conversion with each of these 12-bit codes."""
        if self._values[reg.SOURCE] == Source.ADC:
            self._take((np.asarray(codes) >> ADC_SPARE_BITS).astype(np.uint8))

    def transfer(self, data: bytes) -> bytes:
        """One chip select. A request that is damaged or cut short gets zeros."""
        silence = bytes(len(data))
        if len(data) < HEADER.size:
            return silence
        command, tag, address, length = HEADER.unpack_from(data)
        end = HEADER.size + (0 if command == Command.READ else length)
        body = data[:end]
        if command not in tuple(Command) or data[end : end + CRC_BYTES] != crc(body):
            return silence
        outcome, content = Outcome.DONE, b""
        if command == Command.READ:
            content = self._read(address, length // 4)
        elif tag != self._last_tag:
            outcome = self._carry_out(Command(command), address, body[HEADER.size :])
            self._last_tag = tag if outcome is Outcome.DONE else self._last_tag
        reply = bytes([outcome, self._last_tag]) + content
        return (bytes(end + CRC_BYTES + 1) + reply + crc(body + reply) + silence)[: len(data)]

    def _carry_out(self, command: Command, address: int, payload: bytes) -> Outcome:
        if command is Command.PUSH:
            if self._values[reg.SOURCE] == Source.ADC or len(payload) > reg.QUEUE_SAMPLES:
                return Outcome.REFUSED
            self._take(np.frombuffer(payload, np.uint8))
        elif address < len(_REGISTERS):
            register = _REGISTERS[address]
            self._write(register, int.from_bytes(payload) % (1 << register.bits))
        return Outcome.DONE

    def _write(self, register: Register, value: int) -> None:
        if register.access is Access.READ_WRITE:
            self._values[register] = value
            self._model.settings = self._settings()
        elif register is reg.RESTART and value in tuple(Restart):
            self._restart(Restart(value))
        elif register is reg.EVENT_ACK:
            leaving = (value - self._first) % SEQUENCE_MODULUS + 1
            if leaving <= self._waiting:
                self._first += leaving
                self._waiting -= leaving

    def _settings(self) -> Settings:
        return Settings(*(self._values[register] for register in reg.SETTINGS))

    def _restart(self, kind: Restart) -> None:
        saved = [self._values[register] for register in reg.SAVED]
        initial = InitialValues(*saved) if kind is Restart.SAME_PATIENT and all(saved) else None
        self._model = Model(self._settings(), initial, self._values[reg.START_SAMPLE])
        self._first = self._waiting = self._dropped = 0

    def _take(self, counts: NDArray[np.uint8]) -> None:
        places = (self._model.sample_count + np.arange(len(counts))) % reg.BUFFER_SAMPLES
        self._samples[places[-reg.BUFFER_SAMPLES :]] = counts[-reg.BUFFER_SAMPLES :]
        for event in self._model.feed(counts):
            if self._waiting == reg.FIFO_EVENTS:
                self._dropped += 1
                continue
            sequence = self._first + self._waiting
            words, slot = pack(sequence, event), reg.event_address(sequence) - reg.EVENT_WINDOW
            self._records[slot : slot + len(words)] = words
            self._waiting += 1

    def _read(self, address: int, count: int) -> bytes:
        if address >= reg.EVENT_WINDOW:
            words = self._records[address - reg.EVENT_WINDOW :][:count]
        elif address >= reg.SAMPLE_WINDOW:
            words = self._samples[address - reg.SAMPLE_WINDOW :][:count].tolist()
        else:
            values = self._registers()
            words = [values[r] % (1 << r.bits) for r in _REGISTERS[address : address + count]]
        return struct.pack(f">{len(words)}I", *words).ljust(4 * count, b"\0")

    def _registers(self) -> dict[Register, int]:
        model = self._model
        return {
            **self._values,
            **dict(zip((*reg.STATUS, reg.CONDITIONS), astuple(model.status), strict=True)),
            **dict(zip(reg.INITIAL, astuple(model.initial) if model.initial else (), strict=False)),
            reg.SAMPLE_COUNT: model.sample_count,
            reg.IDLE: 1,
            reg.EVENT_FIRST: self._first,
            reg.EVENT_COUNT: self._waiting,
            reg.EVENT_OVERFLOW: self._dropped,
        }
