"""Every check fails on a device that deserves it. In tests/hil each passes on a sound one."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from msgspec.structs import replace as edited

from afscreen.errors import AfscreenError
from afscreen.hil.bench import Part, open_bench
from afscreen.hil.bench_file import RecordsTable
from afscreen.hil.checks import CHECKS, choose
from afscreen.hil.results import Status
from afscreen.hil.stimuli import Loop, sine
from afscreen.hil.virtual import SOUND, virtual_site
from afscreen_device.bench import fpga
from afscreen_device.bench.amplifier import Analogue
from afscreen_device.bench.sensor import Specimen
from afscreen_device.ecg.virtual_port import VirtualPort
from afscreen_device.errors import DeviceError
from afscreen_device.fpga.twin import SimulatedFpga
from afscreen_device.patient import Rhythm, synthetic_ecg


@pytest.fixture
def ecg_bench(tool):
    tool("arduino-builder")

    @contextmanager
    def opened(specimen=SOUND, records=None, **wiring):
        with virtual_site(specimen=specimen, parts={Part.ECG}) as site:
            ecg = edited(site.file.ecg, **wiring)
            file = edited(site.file, ecg=ecg, records=records or RecordsTable())
            with open_bench(replace(site, file=file)) as bench:
                yield bench

    return opened


@pytest.fixture
def map_bench(monkeypatch):
    """The FPGA's light twin, behind an ADC whose codes `spoil` changes."""

    @contextmanager
    def opened(spoil):
        class Spoilt(SimulatedFpga):
            def convert(self, codes):
                super().convert(spoil(codes))

        monkeypatch.setattr(fpga, "SimulatedSoC", Spoilt)
        with virtual_site(parts={Part.MAP}) as site, open_bench(site) as bench:
            yield bench

    return opened


def failed(bench, *patterns):
    return {check.name for check in choose(patterns) if check.run(bench).status is Status.FAILED}


@pytest.mark.parametrize(
    ("name", "analogue", "measured"),
    [
        ("gain", Analogue(gain=1.15), pytest.approx(115, abs=0.5)),
        ("frequency_response", Analogue(low_pass_hz=30), pytest.approx(52, abs=1)),
        ("noise", Analogue(noise_uv=15), pytest.approx(110, abs=25)),
        ("baseline", Analogue(offset_mv=-0.4), pytest.approx(-0.4, abs=0.01)),
        ("common_mode_rejection", Analogue(cmrr_db=55), pytest.approx(55, abs=0.2)),
    ],
)
def test_a_check_measures_the_flaw_that_was_put_in(ecg_bench, name, analogue, measured):
    with ecg_bench(Specimen(analogue)) as bench:
        result = CHECKS[name].run(bench)
    assert (result.passed, result.measured) == (False, measured)


def test_a_dead_amplifier_passes_no_check_that_plays_a_signal(ecg_bench):
    names = {"gain", "clipping", "clipping_verdict", "mains_rejection", "common_mode_rejection"}
    names |= {"sample_rate", "timing", "heart_rate", "synthetic_sinus", "synthetic_af"}
    with ecg_bench(Specimen(Analogue(gain=0))) as bench:
        assert failed(bench, *names) == names


def test_a_clock_too_far_off_for_the_driver_to_follow_fails_timing(ecg_bench):
    with ecg_bench(Specimen(clock_error=-0.04)) as bench:
        assert CHECKS["sample_rate"].run(bench).measured == 240
        assert CHECKS["timing"].run(bench).measured > 40_000


def test_lead_off_fails_if_the_pins_ignore_the_relays(ecg_bench):
    with VirtualPort() as elsewhere, ecg_bench(relays=elsewhere.path) as bench:
        result = CHECKS["lead_off"].run(bench)
    assert (result.passed, result.measured) == (False, None)


def test_a_check_that_the_bench_is_not_equipped_for_is_skipped_with_the_reason(
    ecg_bench, monkeypatch
):
    monkeypatch.delenv("AFSCREEN_DATA", raising=False)
    reasons = {
        "lead_off": "ecg.relays",
        "common_mode_rejection": "ecg.relays",
        "recorded_af": "AFSCREEN_DATA",
        "map_durations": "[map]",
    }
    with ecg_bench(relays=None) as bench:
        for name, reason in reasons.items():
            result = CHECKS[name].run(bench)
            assert (result.status, result.passed) == (Status.SKIPPED, None)
            assert reason in result.detail


def record(path, duration_s):
    """AF, larger than the sensor's range and far from zero, at 1 kHz."""
    ecg_mv = 4 * synthetic_ecg(Rhythm.AF, duration_s, 1000).ecg_mv + 7
    np.savetxt(path, ecg_mv, "%.4f", header="ecg_mv", comments="")
    return (str(path),)


def test_named_records_are_held_to_the_rhythm_they_are_listed_under(ecg_bench, tmp_path):
    af = record(tmp_path / "af.csv", 34)
    with ecg_bench(records=RecordsTable(sinus=af, af=af, fs=1000)) as bench:
        assert failed(bench, "recorded_*") == {"recorded_sinus"}


def test_a_named_record_that_is_too_short_is_refused_at_the_start(ecg_bench, tmp_path):
    records = RecordsTable(af=record(tmp_path / "af.csv", 8), fs=1000)
    with pytest.raises(AfscreenError, match="name a longer record"), ecg_bench(records=records):
        pass


def test_a_signal_past_a_limit_is_refused(ecg_bench, map_bench):
    with ecg_bench() as bench:
        with pytest.raises(AfscreenError, match="limit of ±5 mV"):
            bench.ecg.measure(sine(5, 10.1), 1)
        with pytest.raises(AfscreenError, match="limit of ±500 mV"):
            bench.ecg.measure_common_mode(sine(50, 1010), 1)
    with map_bench(lambda codes: codes) as bench:
        for low, high in ((0, 100), (100, 255)):
            with pytest.raises(AfscreenError, match=r"limit of 0\.1 to 3\.2 V"):
                bench.map.measure(Loop(np.linspace(low, high, 100), 500), 1)


def test_a_sensor_that_is_unplugged_stops_the_check(ecg_bench):
    with ecg_bench() as bench:
        bench.ecg.time.port.unplug()
        with pytest.raises(DeviceError, match="ECG sensor"):
            CHECKS["noise"].run(bench)


@pytest.mark.parametrize(
    ("spoil", "names"),
    [
        (np.zeros_like, {check.name for check in choose(["map_*"])}),
        (lambda codes: codes >> 1, {"map_amplitude"}),
        (lambda codes: np.delete(codes, slice(0, None, 20)), {"map_durations"}),
    ],
    ids=["dead", "read a bit early", "sampling 5 % slow"],
)
def test_a_faulty_adc_fails_the_right_map_checks(map_bench, spoil, names):
    with map_bench(spoil) as bench:
        assert failed(bench, "map_*") == names
