"""The whole SoC, through its pins alone."""

from dataclasses import astuple, fields

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from afscreen_gateware import registers as r
from afscreen_gateware.electrode import Phase, Shape, fibrillation, generate, to_counts, trace
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.events import Condition, Level, State
from afscreen_gateware.model import Model
from afscreen_gateware.settings import InitialValues, Settings, limits
from afscreen_gateware.simulation import Leds, SimulatedSoC, compiler
from afscreen_gateware.toolchain import build_id
from afscreen_gateware.wire import Command, Link, Outcome, Request
from tests.gateware.host import Host
from tests.gateware.traces import random_input

SHORT = generate([Phase(8)]).counts


def assert_equals_the_model(host, counts, *restart):
    model = Model(*restart)
    events = model.feed(counts)
    assert events
    assert host.feed(counts) == events
    assert (host.status, host.initial) == (model.status, model.initial)
    assert host[r.SAMPLE_COUNT] == model.sample_count % 2**32
    return events


def test_a_patients_whole_course(host):
    phases = [
        Phase(35),
        Phase(25, triangle=(0, 1), drift=0.2, spikes=1),
        Phase(15, triangle=1, jitter=0.2),
        fibrillation(8),
        Phase(7, lead_off=True),
        Phase(8, gain=0.5),
    ]
    events = assert_equals_the_model(host, generate(phases).counts)
    assert {event.state for event in events} == set(State)
    assert {event.morphology_level for event in events} == set(Level)


def test_real_shapes_and_every_fault_of_the_lead(host):
    spiked = Shape(rise_ms=2, spike=0.5, notch=1.3, notch_ms=12)
    phases = [
        Phase(20, shape=spiked, hum=0.65, variation=0.15, cycles_ms=[520, 800, 500, 480, 900]),
        Phase(12, bpm=230, shape=Shape(dip=0.5, rise_ms=20), hum=0.2, mains_hz=60),
        Phase(9, tail=0.3, spikes=1, far_field=0.2, far_field_ms=(100, 300), gain=-0.6),
        Phase(20, gain=-0.1, noise=0.003),
        Phase(5, gain=-1),
    ]
    events = assert_equals_the_model(host, generate(phases).counts)
    seen = {condition for event in events for condition in event.conditions}
    assert seen >= {Condition.HUM, Condition.FLUTTER, Condition.INVERTED, Condition.TOO_SMALL}


def test_a_coupled_lead_with_low_bumps_and_early_beats(host):
    beats = trace([Phase(12, bpm=60, jitter=0, shape=Shape(rise_ms=30))])
    early = trace([Phase(42, cycles_ms=[560, 950])])
    signal = np.r_[beats + 0.55 * np.roll(beats, 220), early]
    counts = to_counts(lfilter(*butter(1, 0.5, "high", fs=500), signal), 500)
    events = assert_equals_the_model(host, counts)
    assert events[-1].conditions == Condition.COUPLING | Condition.RHYTHM


@pytest.mark.parametrize("name", ["dome_irregular", "1998_fast"])
def test_atrial_cells(host, dataset, name):
    cell = np.loadtxt(dataset("atrial_cells") / f"courtemanche-{name}_500hz.csv", skiprows=1)
    assert_equals_the_model(host, to_counts(cell[-12_000:], 500))


@pytest.mark.parametrize("seed", range(5))
def test_random_input_and_settings_after_another_patient(host, seed):
    random = np.random.default_rng(seed)
    chosen = {each.name: int(random.integers(*limits(each))) for each in fields(Settings)}
    settings = Settings(**chosen | {"learning_events": 3, "min_snr": 2 + seed})
    initial = InitialValues(*random.integers(1, 2048, 3).tolist()) if seed % 2 else None
    restart = settings, initial, int(random.integers(2**32))
    host.push(random_input(seed + 100, pieces=1))
    host.restart(*restart)
    assert_equals_the_model(host, random_input(seed, pieces=8), *restart)


@pytest.mark.parametrize("days", [14, 2**31 / 500 / 86_400, 2**32 / 500 / 86_400])
def test_counters_outlast_14_days_and_wrap_cleanly(host, days):
    start = round(days * 86_400 * 500) - 2000
    host.restart(start_sample=start)
    events = assert_equals_the_model(host, SHORT, None, None, start)
    assert events[0].time_ms == (2 * start + 250) % 2**32
    assert all(780 < event.cl_ms < 820 for event in events[1:])


def test_a_setting_takes_effect_at_once(host):
    counts, model = generate([Phase(30, jitter=0.05)]).counts, Model()
    assert host.feed(counts[:7000]) == model.feed(counts[:7000])
    host[r.REGISTERS["delta_cl_ms"]], model.settings = 5, Settings(delta_cl_ms=5)
    assert host.feed(counts[7000:]) == model.feed(counts[7000:])
    assert host.status.rhythm_level == Level.IMMINENT


def test_settings_of_zero_do_not_hang_the_engine(host):
    for register in r.SETTINGS:
        host[register] = 0
    host.push(SHORT)
    host.restart(Settings())
    assert_equals_the_model(host, SHORT)


def test_registers_at_power_up_and_after_a_reset(soc):
    host = Host(soc)
    host[r.SESSION] = 0xDEADBEEF
    host.restart(Settings(blanking_ms=33), InitialValues(200, 90, 800))
    assert (host[r.SESSION], host[r.SETTINGS[0]]) == (0xDEADBEEF, 33)
    assert host.initial == InitialValues(200, 90, 800)
    soc.reset()
    expected = {name: register.default for name, register in r.REGISTERS.items()}
    words = dict(zip(r.REGISTERS, host.link.read(0, len(r.REGISTERS)), strict=True))
    assert words == expected | {"build_id": build_id(), "idle": 1}
    assert tuple(words[each.name] for each in r.SETTINGS) == astuple(Settings())


def test_new_patient_clears_initial_values_and_events(host):
    host.restart(initial=InitialValues(200, 90, 800))
    host.push(SHORT)
    assert host[r.EVENT_COUNT]
    host[r.RESTART] = r.Restart.NEW_PATIENT
    assert (host.initial, host[r.EVENT_COUNT], host[r.SAMPLE_COUNT]) == (None, 0, 0)


def test_the_buffer_holds_the_last_4k_samples(host):
    counts = np.random.default_rng(0).integers(0, 256, 5001, np.uint8)
    host.push(counts)
    words = host.link.read(r.SAMPLE_WINDOW, r.BUFFER_SAMPLES)
    assert np.roll(words, -len(counts)).tolist() == counts[-r.BUFFER_SAMPLES :].tolist()


def test_windows_can_be_read_while_the_engine_writes_them(host):
    counts, events = generate([fibrillation(8)]).counts, []
    for first in range(0, len(counts), 500):
        host.wait(lambda: host[r.QUEUE_ROOM] >= 500)
        assert host.link.push(counts[first : first + 500].tobytes())
        known = min(host[r.SAMPLE_COUNT], 50)
        assert host.link.read(r.SAMPLE_WINDOW, known) == counts[:known].tolist()
        events += host.drain()
    host.push([])
    assert events + host.drain() == Model().feed(counts)


def test_a_push_without_room_is_refused_whole(host):
    assert not host.link.push(bytes(r.QUEUE_SAMPLES + 1))
    assert host[r.SAMPLE_COUNT] == 0
    assert host.link.push(bytes(r.QUEUE_SAMPLES))
    host.push([])
    assert host[r.SAMPLE_COUNT] == r.QUEUE_SAMPLES


def test_events_leave_only_when_acknowledged(host):
    host.push(SHORT)
    count, oldest = host[r.EVENT_COUNT], host.record(0)
    for sequence in (count, 0xFFFF, r.FIFO_EVENTS):
        host[r.EVENT_ACK] = sequence
    assert (host[r.EVENT_COUNT], host.record(0)) == (count, oldest)
    for _ in range(2):
        host[r.EVENT_ACK] = 2
        assert (host[r.EVENT_FIRST], host[r.EVENT_COUNT]) == (3, count - 3)


def test_a_full_fifo_keeps_the_oldest_and_counts_the_rest(host):
    counts, model = generate([fibrillation(62, 560)]).counts, Model()
    events = model.feed(counts[:-1000])
    host.push(counts[:-1000])
    assert host[r.EVENT_OVERFLOW] == len(events) - r.FIFO_EVENTS > 0
    assert host.drain() == events[: r.FIFO_EVENTS]
    assert host.feed(counts[-1000:]) == model.feed(counts[-1000:])


def test_a_request_with_any_bit_flipped_or_cut_short_changes_nothing(host):
    before = host.link.read(0, len(r.REGISTERS))
    for request in (
        Request(Command.WRITE, 99, r.SESSION.address, b"\x01\x02\x03\x04"),
        Request(Command.PUSH, 99, payload=b"\x01\x02\x03"),
    ):
        frame, size = request.frame(), len(request.body) + 4
        for bit in range(8 * size):
            damaged = bytearray(frame)
            damaged[bit // 8] ^= 1 << bit % 8
            assert not any(host.soc.transfer(damaged))
        for length in range(size):
            host.soc.transfer(frame[:length])
    for request in (Request(0x00, 99), Request(Command.WRITE, 99, r.SESSION.address, b"\x01")):
        assert request.parse(host.soc.transfer(request.frame())) is None
    assert host.link.read(0, len(r.REGISTERS)) == before


def test_a_repeated_push_is_taken_once(host):
    request = Request(Command.PUSH, 99, payload=bytes(5))
    for _ in range(2):
        assert request.parse(host.soc.transfer(request.frame())).outcome is Outcome.DONE
    assert host[r.SAMPLE_COUNT] == 5


def test_a_noisy_wire_loses_nothing(soc):
    random = np.random.default_rng(0)

    def damage(data):
        data = bytearray(data)
        if random.random() < 0.3:
            data[random.integers(len(data))] ^= random.integers(1, 256)
        return bytes(data)

    host = Host(soc, lambda data: damage(soc.transfer(damage(data))))
    host.restart()
    assert_equals_the_model(host, generate([Phase(15)]).counts)
    assert host.link.damaged_transfers > 50


@pytest.mark.parametrize("clocks_per_bit", [4, 5, 12, 25])
def test_spi_clock_rates(soc, clocks_per_bit):
    link = Link(SimulatedSoC(clocks_per_bit).transfer, attempts=1)
    link.write(r.SESSION.address, 0x80A55A01)
    assert link.read(0, 4) == [r.IDENTITY_WORD, r.MAP_VERSION, build_id(), 0x80A55A01]
    assert link.read(0xF000, 2) == [0xFFFF_FFFF] * 2


def test_the_adc_drives_the_engine_with_no_host(soc):
    counts = generate([Phase(5), fibrillation(4, 600)]).counts
    low_bits = np.random.default_rng(0).integers(0, 16, len(counts))
    soc.convert(counts.astype(int) << 4 | low_bits)
    host = Host(soc)
    assert not host.link.push(b"\x01")
    host.push([])
    assert host.drain() == Model().feed(counts)
    assert host[r.SAMPLE_COUNT] == len(counts)


def test_a_sample_takes_its_period(soc):
    start = soc.clocks
    soc.convert([0] * 10, sample_period=24_000)
    assert soc.clocks - start == pytest.approx(240_000, abs=100)


def test_the_leds_show_the_threat(host):
    host.restart(initial=InitialValues(255, 66, 800))
    host.push(SHORT)
    assert host.soc.leds == Leds(red=False, green=True)
    host.push(generate([Phase(10, triangle=1)]).counts)
    assert host.soc.leds == Leds(red=True, green=False)


def test_with_no_host_an_alarm_stays_lit_until_the_button_is_pressed(host):
    host.restart(Settings(learning_events=1))
    host.push(generate([fibrillation(10), Phase(20, bpm=100)]).counts)
    assert (host.status.state, host.status.conditions) == (State.MONITORING, 0)
    assert host.soc.leds == Leds(red=True, green=False)
    host.soc.press_button()
    assert host.soc.leds == Leds(red=False, green=True)


def test_without_a_compiler_the_error_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("AFSCREEN_CACHE", str(tmp_path))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(GatewareError, match=r"needs g\+\+"):
        compiler.soc_library()
