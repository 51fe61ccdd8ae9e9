import errno
import sys

import pytest

from afscreen_device.errors import DeviceError
from afscreen_device.fpga import Fpga, Spidev
from afscreen_gateware.electrode import Phase, generate
from afscreen_gateware.model import Model, Settings
from afscreen_gateware.registers import BUFFER_SAMPLES, Source
from tests.device.fpga.wires import fake_spidev


@pytest.fixture
def port(monkeypatch):
    module, port = fake_spidev()
    monkeypatch.setitem(sys.modules, "spidev", module)
    return port


def test_the_driver_runs_on_spidev_within_its_limit(port):
    fpga, counts = Fpga(Spidev("/dev/spidev0.1").transfer), generate([Phase(20)]).counts
    fpga.start(Settings(), Source.PUSHED)
    assert list(fpga.push(counts.tobytes())) == Model().feed(counts)
    last = fpga.samples(len(counts) - BUFFER_SAMPLES, BUFFER_SAMPLES)
    assert last == counts[-BUFFER_SAMPLES:].tobytes()
    assert (port.path, port.mode, port.max_speed_hz) == ("/dev/spidev0.1", 0, 1_000_000)


@pytest.mark.parametrize(
    ("code", "fix"),
    [
        (errno.ENOENT, "dtparam=spi=on"),
        (errno.EACCES, "not ours to open"),
        (errno.ENOTTY, "spi_device"),
    ],
)
def test_a_port_that_fails_names_the_fix_and_is_opened_again(port, code, fix):
    fpga = Fpga(Spidev("/dev/spidev0.0").transfer)
    port.error = OSError(code, "failed")
    with pytest.raises(DeviceError, match=fix):
        fpga.read()
    port.error = None
    assert fpga.read().idle


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "spidev", None)
    with pytest.raises(DeviceError, match=r"\[pi\]"):
        Spidev("/dev/spidev0.0").transfer(b"\0")
