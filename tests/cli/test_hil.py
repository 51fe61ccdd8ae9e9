import json
import os
import signal
from contextlib import ExitStack
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest

from afscreen_device.ecg.twin import SimulatedSensor
from afscreen_device.generator import Model
from afscreen_device.generator.twin import TWINS, LoopbackServer


@pytest.fixture
def hil(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("AFSCREEN_BENCH", raising=False)
    return partial(cli, "hil", "--out", tmp_path / "report")


@pytest.fixture
def virtual(hil, tool):
    tool("arduino-builder")
    return partial(hil, "--bench", "virtual")


def junit(tmp_path):
    suite = ElementTree.parse(tmp_path / "report/junit.xml").find("testsuite")
    return suite, {case.get("name"): case[0] for case in suite.iter("testcase")}


@pytest.mark.parametrize("model", Model)
def test_a_sound_device_passes_with_each_generator(virtual, tmp_path, model):
    run = virtual("--generator", model, "--only", "gain", "--json")
    [check] = run.objects
    assert run.code == 0
    assert check["measured"] == pytest.approx(100.2, abs=0.2)
    expected = {"name": "gain", "limit": "90 to 110 %", "passed": True, "simulated": True}
    assert check.items() >= expected.items()
    assert "60601-2-47" in check["source"]
    page = (tmp_path / "report/report.html").read_text()
    assert "SIMULATED." in page
    assert TWINS[model].IDENTITY in page
    assert page.count('<img src="data:image/svg+xml') == 1


@pytest.mark.parametrize("supply_v", [4.75, 5.25])
def test_gain_and_each_rail_are_right_on_any_usb_supply(virtual, supply_v):
    run = virtual("--supply", supply_v, "--only", "gain,clipping*", "--json")
    measured = {check["name"]: check["measured"] for check in run.objects}
    assert run.code == 0
    assert measured["gain"] == pytest.approx(100, abs=1)
    assert (measured["clipping_lower"], measured["clipping_upper"]) == (-1.5, 1.5)


def test_a_supply_past_what_the_driver_follows_fails_the_rail_that_moves(virtual):
    run = virtual("--supply", 5.5, "--only", "clipping_*er", "--json")
    assert [check["name"] for check in run.objects if not check["passed"]] == ["clipping_upper"]


@pytest.mark.parametrize(
    ("fault", "name"), [("gain", "gain"), ("clock", "sample_rate"), ("drop", "lost_frames")]
)
def test_a_fault_fails_its_own_check_and_no_other(virtual, tmp_path, fault, name):
    chosen = ("--only", "gain,noise,clipping*", "--only", "sample_rate,timing,lost_frames")
    run = virtual("--fault", fault, *chosen, "--json")
    assert run.code == 1
    assert [check["name"] for check in run.objects if not check["passed"]] == [name]
    assert run.err.endswith(f"afscreen: failed: {name}\n")
    suite, cases = junit(tmp_path)
    assert (suite.get("tests"), suite.get("failures")) == ("9", "1")
    assert suite.get("name") == "afscreen.hil.simulated"
    assert [each for each, first in cases.items() if first.tag == "failure"] == [name]


def test_a_run_that_checks_nothing_is_no_success(virtual, tmp_path, monkeypatch):
    monkeypatch.delenv("AFSCREEN_DATA", raising=False)
    run = virtual("--only", "recorded_af", "--json")
    assert (run.code, run.objects[0]["passed"]) == (1, None)
    assert junit(tmp_path)[1]["recorded_af"].tag == "skipped"


def test_the_list_needs_no_bench(hil):
    run = hil("--list", "--only", "gain", "--bench", "absent.toml")
    assert run.out.split()[:5] == ["gain", "90", "to", "110", "%"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--only", "gian"], "no check is called 'gian': choose from gain, "),
        (["--bench", "absent.toml"], "absent.toml is not a bench file"),
        (["--supply", "3.3"], "--supply must be 4.5 to 5.5 volts"),
        (["--bench", "absent.toml", "--supply", "5"], "for `--bench virtual` only"),
        (["--bench", "absent.toml", "--fault", "gain"], "for `--bench virtual` only"),
    ],
)
def test_a_mistake_gets_one_line(hil, arguments, complaint):
    run = hil(*arguments)
    assert (run.code, run.out, run.err.count("\n")) == (1, "", 1)
    assert complaint in run.err


class Wiring:
    """A bench file's bench in real time: the generator's twin, feeding the sensor's light twin."""

    def __init__(self, path, stack):
        self.twin = TWINS[Model.KEYSIGHT]()
        self.while_on = []
        self._path = path
        self._samples = 0
        self._resource = stack.enter_context(LoopbackServer(self.twin)).resource
        self._sensor = stack.enter_context(SimulatedSensor(self))

    def read(self, count):
        if self.twin.channels[2].on and self.while_on:
            self.while_on.pop()()
        self._samples += count
        return self.twin.volts(2, np.arange(self._samples - count, self._samples) / 250) * 2

    def file(self, port=None):
        self._path.write_text(
            f'generator = {{model = "keysight-33500b", resource = "{self._resource}"}}\n'
            f"ecg = {{port = {json.dumps(port or self._sensor.port)}, divider = 500, channel = 2}}"
        )
        return self._path


@pytest.fixture
def wiring(tmp_path):
    with ExitStack() as stack:
        yield Wiring(tmp_path / "bench.toml", stack)


def test_a_bench_file_runs_in_real_time(hil, wiring, tmp_path, monkeypatch):
    monkeypatch.setenv("AFSCREEN_BENCH", str(wiring.file()))
    run = hil("--only", "gain,map_healthy")
    assert run.code == 0
    assert [line.split()[:2] for line in run.out.splitlines()] == [
        ["passed", "gain"],
        ["skipped", "map_healthy"],
    ]
    assert not wiring.twin.channels[2].on
    assert junit(tmp_path)[0].get("name") == "afscreen.hil"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_switches_the_output_off_and_leaves_a_report(hil, wiring, tmp_path, ending):
    wiring.while_on.append(partial(os.kill, os.getpid(), ending))
    usual = signal.default_int_handler if ending is signal.SIGINT else signal.SIG_DFL
    inherited = signal.signal(ending, usual)
    try:
        run = hil("--bench", wiring.file(), "--only", "gain,noise")
    finally:
        signal.signal(ending, inherited)
    assert (run.code, wiring.while_on) == (130, [])
    assert not wiring.twin.channels[2].on
    assert [first.tag for first in junit(tmp_path)[1].values()] == ["failure", "skipped"]


def test_a_missing_sensor_is_named_and_fails_the_report_as_text(hil, wiring, tmp_path):
    run = hil("--bench", wiring.file(port=f"{tmp_path}/<b>\uffff"))
    assert run.code == 1
    assert "No ECG sensor at" in run.err
    assert "<b>" in junit(tmp_path)[1]["gain"].get("message")
    page = (tmp_path / "report/report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
