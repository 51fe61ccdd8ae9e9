"""The twin and the compiled SoC, held equal through the driver that the Pi runs."""

import numpy as np
import pytest

from afscreen_device.fpga import Fpga
from afscreen_device.fpga.twin import SimulatedFpga
from afscreen_gateware import registers as reg
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import State
from afscreen_gateware.registers import Source
from afscreen_gateware.settings import Settings
from afscreen_gateware.simulation import SimulatedSoC
from afscreen_gateware.wire import Command, Request
from tests.device.fpga.wires import Cable

QUICK = Settings(learning_events=4)
HEALTHY = generate([Phase(14, bpm=100)]).counts
ILL = generate([Phase(9, bpm=100, triangle=1), Phase(5, lead_off=True), fibrillation(7)]).counts
TWO_WEEKS = 14 * 86_400 * reg.SAMPLE_RATE_HZ


@pytest.fixture
def chips():
    soc = SimulatedSoC()
    return soc, SimulatedFpga(Fpga(soc.transfer).read().build_id)


def settled(fpga):
    """The registers once the engine has dealt with every sample."""
    assert any(fpga.read().idle for _ in range(2000))
    return fpga.read()


def a_stay_on_the_ward(chip, cable):
    """Learn from pushed samples, lose power, go on from the ADC, and take a new patient."""
    fpga = Fpga(cable)
    seen = {"power-up": settled(fpga)}
    fpga.start(QUICK, Source.PUSHED, tag=1)
    seen["learning"] = list(fpga.push(HEALTHY.tobytes()))
    seen["learnt"] = learnt = settled(fpga)
    chip.reset()
    seen["reset"] = settled(fpga)
    fpga.start(QUICK, Source.ADC, learnt.initial, TWO_WEEKS, tag=2)
    chip.convert(ILL.astype(int) << 4)
    seen["ill"] = settled(fpga)
    seen["samples"] = fpga.samples(TWO_WEEKS + len(ILL) - 1200, 1200)
    for sequence in (2, 2, 400):  # Repeated, and then one that is not in the FIFO.
        fpga.acknowledge(sequence)
    seen["acknowledged"] = fpga.read()
    seen["events"] = fpga.take_events()
    fpga.start(Settings(blanking_ms=30), tag=3)
    seen["new patient"] = settled(fpga)
    return seen


def test_they_agree_while_frames_are_damaged_in_both_directions(chips):
    cables = [Cable(chip.transfer, damage=0.08, seed=seed) for seed, chip in enumerate(chips)]
    soc, twin = map(a_stay_on_the_ward, chips, cables)
    for stage in twin:
        assert soc[stage] == twin[stage], stage
    assert all(min(cable.damaged.values()) >= 5 for cable in cables)
    assert twin["learnt"].initial == twin["ill"].initial is not None
    assert {event.state for event in twin["events"]} >= {State.NO_SIGNAL, State.AF}
    assert twin["samples"] == ILL[-1200:].tobytes()


def test_they_overflow_alike(chips):
    counts = generate([fibrillation(62, bpm=560)]).counts
    seen = []
    for chip in chips:
        fpga = Fpga(chip.transfer)
        chip.convert(counts.astype(int) << 4)
        seen.append((settled(fpga), fpga.take_events(), fpga.read()))
    assert seen[0] == seen[1]
    assert seen[0][0].events_dropped > 0


def test_they_answer_the_same_frames_alike_whether_sound_or_damaged(chips):
    random = np.random.default_rng(0)
    answered = 0
    for tag in random.integers(1, 4, 150).tolist():
        request = random.choice(
            [
                Request(Command.READ, address=0, read_bytes=4 * (reg.SESSION.address + 1)),
                Request(Command.WRITE, tag, reg.SESSION.address, random.bytes(4)),
                Request(Command.WRITE, tag, reg.IDENTITY.address, random.bytes(4)),
                Request(Command.PUSH, tag, payload=random.bytes(5)),
            ]
        )
        frame = bytearray(request.frame())
        if random.random() < 0.4:
            frame[random.integers(len(frame))] ^= 1 << random.integers(8)
        soc, twin = (request.parse(chip.transfer(bytes(frame))) for chip in chips)
        assert soc == twin
        answered += soc is not None
    assert 90 < answered < 140
