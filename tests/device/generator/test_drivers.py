"""Each driver against its twin, through pyvisa and a loopback socket."""

import os
import signal

import numpy as np
import pytest

from afscreen_device.errors import DeviceError
from afscreen_device.generator import DRIVERS, Model, Waveform
from afscreen_device.generator.twin import TWINS, LoopbackServer

RAMP = Waveform(np.linspace(-1, 2, 100), 500)


class Wire:
    """A twin behind its socket. `tamper` may change each message on its way, or lose it."""

    def __init__(self, model):
        self.model = model
        self.twin = TWINS[model]()
        self.messages = []
        self.tamper = lambda message: message
        self.message_end = self.twin.message_end

    def handle(self, message):
        self.messages.append(message)
        message = self.tamper(message)
        return None if message is None else self.twin.handle(message)

    def generator(self, timeout_s=10):
        return DRIVERS[self.model](self.resource, timeout_s)

    def lose(self, *words):
        self.tamper = lambda m: None if any(word in m[:60] for word in words) else m

    def hang_up_once(self):
        def hang_up(message):
            self.tamper = lambda message: message
            raise ConnectionResetError

        self.tamper = hang_up

    @property
    def on(self):
        return [number for number, channel in self.twin.channels.items() if channel.on]


@pytest.fixture(params=Model)
def wire(request):
    wire = Wire(request.param)
    with LoopbackServer(wire) as server:
        wire.resource = server.resource
        yield wire


@pytest.mark.parametrize("points", [8, 8193, 16_384])
def test_the_output_is_the_waveform_at_its_level_and_rate(wire, points):
    volts = np.random.default_rng(points).uniform(-0.5, 3, points)
    time_s = (np.arange(2 * points) + 0.5) / 333.5
    with wire.generator() as generator:
        generator.play(2, RAMP)
        generator.play(2, Waveform(volts, 333.5))
        error_v = np.abs(wire.twin.volts(2, time_s) - np.tile(volts, 2))
        assert not wire.twin.volts(1, time_s).any()
    assert np.median(error_v) < 3.5 / 2**14
    assert error_v.max() < 3.5 * (0.0021 if wire.model is Model.SIGLENT else 2**-14)
    assert wire.twin.rejected == []
    assert not wire.twin.volts(2, time_s).any()


@pytest.mark.parametrize("failure", [DeviceError, KeyboardInterrupt, SystemExit, ZeroDivisionError])
def test_both_outputs_go_off_after_a_failure(wire, failure):
    def run():
        with wire.generator() as generator:
            generator.play(1, RAMP)
            generator.play(2, RAMP)
            assert wire.on == [1, 2]
            raise failure

    with pytest.raises(failure):
        run()
    assert wire.on == []


def test_the_output_goes_off_though_ctrl_c_cut_a_message_short_and_came_again(wire):
    handler = signal.getsignal(signal.SIGINT)

    def press_again(message):
        if message.endswith(b" OFF"):
            os.kill(os.getpid(), signal.SIGINT)
        return message

    def run():
        with wire.generator() as generator:
            generator.play(1, RAMP)
            generator._io.write_raw(b":SOUR2:DATA:ARB X,#41000abc")
            wire.tamper = press_again
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run()
    assert wire.on == []
    assert signal.getsignal(signal.SIGINT) is handler


def test_the_output_goes_off_though_the_connection_broke(wire):
    with wire.generator(timeout_s=1) as generator:
        generator.play(1, RAMP)
        wire.hang_up_once()
    assert wire.on == []


def test_an_output_that_stays_on_is_reported(wire):
    def run():
        with wire.generator() as generator:
            generator.play(1, RAMP)
            wire.lose(b"OFF")

    with pytest.raises(DeviceError, match="may still be on: switch it off by hand"):
        run()


def test_an_output_left_on_from_before_goes_off_at_the_start(wire):
    wire.twin.channels[2].on = True
    with wire.generator():
        assert wire.on == []


@pytest.mark.parametrize(
    ("lost", "complaint"),
    [
        ((b" INF", b"LOAD,HZ"), "high-impedance"),
        ((b"APPL:ARB", b":VOLT 3", b"BSWV AMP"), "amplitude to 0.1, not 3"),
    ],
)
def test_the_output_stays_off_if_a_setting_did_not_take(wire, lost, complaint):
    with wire.generator() as generator:
        wire.twin.channels[1].load_ohms = 50
        wire.lose(*lost)
        with pytest.raises(DeviceError, match=complaint):
            generator.play(1, RAMP)
        assert not any(message.endswith(b" ON") for message in wire.messages)


@pytest.mark.parametrize("points", [101, len(RAMP.volts)])
def test_a_refused_upload_does_not_leave_the_old_waveform_playing(wire, points):
    with wire.generator() as generator:
        generator.play(1, Waveform(np.linspace(1, 0, points), 500))
        wire.tamper = lambda message: message + b"x" if len(message) > 200 else message
        with pytest.raises(DeviceError, match="the waveform"):
            generator.play(1, RAMP)
        assert wire.on == []


def test_another_instrument_is_named_and_sent_nothing_more(wire):
    other = next(model for model in Model if model is not wire.model)
    with pytest.raises(DeviceError, match=r"SIMULATED.*not a"), DRIVERS[other](wire.resource):
        pass
    assert wire.messages == [b"*IDN?"]


def test_a_silent_instrument_times_out(wire):
    wire.lose(b"*")
    with pytest.raises(DeviceError, match=r"did not answer \*IDN\?"), wire.generator(0.05):
        pass


def test_a_resource_that_is_no_resource_is_explained():
    with pytest.raises(DeviceError, match="not a VISA resource"), DRIVERS[Model.RIGOL]("rigol"):
        pass


@pytest.mark.parametrize(
    ("volts", "fs", "complaint"),
    [
        (np.linspace(0, 5.01, 10), 500, "past the limit of ±5 V"),
        (np.linspace(-5.01, -5, 10), 500, "past the limit of ±5 V"),
        (np.ones(10), 500, "under the generators'"),
        (np.full(10, np.nan), 500, "missing samples"),
        (np.linspace(0, 1, 7), 500, "8 to 16384 points"),
        (np.linspace(0, 1, 16_385), 500, "8 to 16384 points"),
        (np.linspace(0, 1, 10), np.nan, "plays at"),
    ],
)
def test_a_waveform_past_a_limit_is_refused(volts, fs, complaint):
    with pytest.raises(DeviceError, match=complaint):
        Waveform(volts, fs)
