import numpy as np
import pytest

from afscreen_device.ecg.frames import LO_PLUS, Frame, encode_frame
from afscreen_device.ecg.frontend import GAP
from afscreen_device.ecg.link import EcgLink, LinkState
from afscreen_device.ecg.twin import SimulatedSensor
from afscreen_device.ecg.virtual_port import VirtualPort
from afscreen_device.patient import SimulatedPatient


def frames(sequences):
    return b"".join(encode_frame(Frame(n, 300, LO_PLUS * (n % 5 == 0))) for n in sequences)


def until(link, reached):
    for _ in range(1000):
        link.read(0.02)
        if reached():
            return
    pytest.fail(link.problem)


def test_garbage_gaps_chatter_and_a_reset():
    with VirtualPort() as port, EcgLink(None, lambda: 0, find_ports=lambda: [port.path]) as link:
        link.read(0)
        port.write(frames(range(100)) + b"\xa5\x5a\x01junk" + frames([70_100, *range(80)]))
        block = link.read(0)
        assert (len(block), (block.counts == GAP).sum(), link.epoch) == (70_101, 70_000, 1)
        assert np.all(block.lead_off == LO_PLUS)
        assert (len(link.read(0)), link.epoch) == (80, 2)


def test_measures_the_rate_and_survives_faults():
    with (
        SimulatedSensor(SimulatedPatient(), speed=20, clock_error=0.005) as sensor,
        EcgLink(sensor.port, sensor.clock) as link,
    ):
        until(link, lambda: abs(link.fs - 251.25) < 0.02)
        with EcgLink(sensor.port) as second:
            until(second, lambda: "busy" in second.problem)
        sensor.unplug()
        until(link, lambda: "No ECG sensor" in link.problem)
        sensor.plug()
        until(link, lambda: link.state is LinkState.STREAMING and link.epoch == 2)
        sensor.drop_frames(2000)
        until(link, lambda: "silent" in link.problem)
        sensor.firmware_version = 2
        until(link, lambda: link.state is LinkState.WRONG_VERSION and link.firmware_version == 2)


def test_a_sketch_that_prints_text_is_named_as_garbled():
    now_s = 0
    with VirtualPort() as port, EcgLink(port.path, lambda: now_s) as link:
        link.read(0)
        port.write(b"512\r\n" * 200)
        now_s = 6
        assert len(link.read(0)) == 0
        assert "garbled" in link.problem


def test_the_twins_garbage_loses_nothing_and_its_reset_starts_an_epoch():
    with (
        SimulatedSensor(SimulatedPatient(), speed=10) as sensor,
        EcgLink(sensor.port, sensor.clock) as link,
    ):
        until(link, lambda: link.epoch == 1)
        sensor.inject_garbage(b"\xa5\x5a\x01" * 20)
        counts = np.concatenate([link.read(0.02).counts for _ in range(25)])
        assert counts.size
        assert (GAP in counts, link.epoch) == (False, 1)
        sensor.reset()
        until(link, lambda: link.epoch == 2)
