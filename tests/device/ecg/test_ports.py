import errno
import grp
import os
from types import SimpleNamespace

import pytest
import serial

from afscreen_device import permissions
from afscreen_device.ecg.ports import find_ports, open_port
from afscreen_device.errors import DeviceError


def test_only_serial_adapters_are_tried_and_never_the_fpga_board():
    listing = [
        SimpleNamespace(device="ch340", vid=0x1A86, pid=0x7523),
        SimpleNamespace(device="icebreaker", vid=0x0403, pid=0x6010),
        SimpleNamespace(device="ulx3s", vid=0x0403, pid=0x6015, product="ULX3S FPGA 25K v1.7"),
        SimpleNamespace(device="ft231x", vid=0x0403, pid=0x6015, product="FT231X USB UART"),
        SimpleNamespace(device="console", vid=None, pid=None),
    ]
    assert find_ports(lambda: listing) == ["ch340", "ft231x"]


@pytest.mark.parametrize(
    ("mode", "member_of", "advice"),
    [
        (0o660, [20], "add this user to the plugdev group"),
        (0o660, [20, 46], "is in its group, plugdev"),
        (0o600, [20, 46], "only its owner"),
    ],
)
def test_a_port_without_permission_names_its_real_group(monkeypatch, mode, member_of, advice):
    def refuse(*args, **kwargs):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial, "Serial", refuse)
    port = SimpleNamespace(stat=lambda: SimpleNamespace(st_gid=46, st_mode=mode))
    monkeypatch.setattr(permissions, "Path", lambda _: port)
    monkeypatch.setattr(grp, "getgrgid", {46: SimpleNamespace(gr_name="plugdev")}.get)
    monkeypatch.setattr(os, "getgroups", lambda: member_of)
    with pytest.raises(DeviceError, match=advice):
        open_port("port")


def test_a_plain_file_is_not_a_port(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DeviceError, match="does not work as a serial port"):
        open_port(str(tmp_path / "file"))
