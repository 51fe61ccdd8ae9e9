import errno
from types import SimpleNamespace

import pytest
import serial

from afscreen_device.ecg.ports import find_ports, open_port
from afscreen_device.errors import DeviceError


def test_only_serial_adapters_are_tried_and_never_the_fpga_board():
    listing = [
        SimpleNamespace(device="ch340", vid=0x1A86, pid=0x7523),
        SimpleNamespace(device="icebreaker", vid=0x0403, pid=0x6010),
        SimpleNamespace(device="console", vid=None, pid=None),
    ]
    assert find_ports(lambda: listing) == ["ch340"]


def test_a_port_without_permission_names_the_group(monkeypatch):
    def refuse(*args, **kwargs):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(DeviceError, match="dialout"):
        open_port("port")


def test_a_plain_file_is_not_a_port(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DeviceError, match="does not work as a serial port"):
        open_port(str(tmp_path / "file"))
