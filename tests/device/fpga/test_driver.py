"""The driver on the twin. test_twin.py holds the twin equal to the compiled SoC."""

from dataclasses import astuple

import pytest

from afscreen_device.errors import DeviceError
from afscreen_device.fpga import DamagedEventError, Fpga, driver
from afscreen_device.fpga.twin import SimulatedFpga
from afscreen_gateware import registers as reg
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.model import InitialValues, Model, Settings
from afscreen_gateware.registers import Source
from tests.device.fpga.wires import Cable

COUNTS = generate([Phase(45), Phase(5, lead_off=True), fibrillation(10)]).counts


@pytest.fixture
def twin():
    return SimulatedFpga(build_id=0xC0FFEE)


def codes(counts):
    return counts.astype(int) << 4


@pytest.mark.parametrize("seed", range(5))
def test_damage_in_both_directions_loses_and_doubles_nothing(twin, seed):
    cable = Cable(twin.transfer, damage=0.1, seed=seed)
    fpga = Fpga(cable)
    fpga.start(Settings(), Source.PUSHED)
    assert list(fpga.push(COUNTS.tobytes())) == Model().feed(COUNTS)
    assert fpga.read().sample_count == len(COUNTS)
    assert min(cable.damaged.values()) > 10
    assert fpga.damaged_transfers > 20


def test_events_stay_until_they_are_acknowledged(twin):
    fpga = Fpga(twin.transfer)
    twin.convert(codes(COUNTS))
    expected = Model().feed(COUNTS)
    assert fpga.events(0, 10) == fpga.events(0, 10) == expected[:10]
    for _ in range(2):
        fpga.acknowledge(3)
    assert fpga.take_events() == expected[4:]
    assert fpga.take_events() == []


def test_a_full_fifo_keeps_the_oldest_and_counts_the_rest(twin):
    counts = generate([fibrillation(100)]).counts
    twin.convert(codes(counts))
    fpga, expected = Fpga(twin.transfer), Model().feed(counts)
    assert fpga.read().events_dropped == len(expected) - reg.FIFO_EVENTS > 0
    assert fpga.take_events() == expected[: reg.FIFO_EVENTS]


def test_a_start_sets_everything_and_a_reset_clears_the_tag(twin):
    fpga = Fpga(twin.transfer)
    settings, initial = Settings(blanking_ms=30, delta_cl_ms=60), InitialValues(250, 90, 800)
    fpga.start(settings, Source.ADC, initial, first_sample=604_800_000, tag=7)
    now = fpga.read()
    assert (now.build_id, now.tag, now.sample_count) == (0xC0FFEE, 7, 604_800_000)
    assert (now.settings, now.initial) == (astuple(settings), initial)
    fpga.start(settings, tag=8)
    assert fpga.read().initial is None
    twin.reset()
    assert fpga.read().tag == 0


def test_samples_are_read_across_the_end_of_the_buffer(twin):
    twin.convert(codes(COUNTS[:9000]))
    assert Fpga(twin.transfer).samples(7000, 2000) == COUNTS[7000:9000].tobytes()


@pytest.mark.parametrize("miso", [b"\x00", b"\xff", b"\xa5"])
def test_an_absent_or_blank_fpga_is_named_with_the_fix(miso):
    with pytest.raises(DeviceError, match=r"does not answer.*afscreen gateware flash"):
        Fpga(lambda data: miso * len(data)).read()


@pytest.mark.parametrize(
    ("register", "message"), [(reg.IDENTITY, "another design"), (reg.VERSION, "version 99")]
)
def test_other_gateware_is_refused_before_anything_is_written(twin, register, message):
    twin._values[register] = 99
    with pytest.raises(DeviceError, match=message):
        Fpga(twin.transfer).start(Settings(), Source.PUSHED)
    assert twin._values[reg.SOURCE] == Source.ADC


def test_a_setting_that_does_not_read_back_is_an_error(twin, monkeypatch):
    monkeypatch.setattr(twin, "_write", lambda register, value: None)
    with pytest.raises(DeviceError, match="holds 20 for blanking_ms after 30"):
        Fpga(twin.transfer).configure(Settings(blanking_ms=30))


def test_a_record_that_fails_its_checksum_or_is_out_of_sequence_is_refused(twin):
    twin.convert(codes(COUNTS))
    twin._records[2] ^= 0x100
    for sequence in (0, reg.FIFO_EVENTS + 1):
        with pytest.raises(DamagedEventError):
            Fpga(twin.transfer).events(sequence, 1)


def test_a_reset_during_a_push_is_an_error(twin):
    fpga = Fpga(twin.transfer)
    fpga.start(Settings(), Source.PUSHED)
    events = fpga.push(COUNTS.tobytes())
    next(events)
    twin.reset()
    with pytest.raises(DeviceError, match="was reset"):
        list(events)


def test_a_push_gives_up_on_an_engine_that_takes_nothing(twin, monkeypatch):
    monkeypatch.setattr(driver, "MAX_POLLS", 20)
    fpga = Fpga(twin.transfer)
    fpga.start(Settings(), Source.PUSHED)
    twin._values[reg.QUEUE_ROOM] = 0
    with pytest.raises(DeviceError, match="stopped taking samples"):
        list(fpga.push(bytes(100)))
