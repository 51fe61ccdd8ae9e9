import pytest

from afscreen_device.errors import DeviceError
from afscreen_device.pi import power


def test_the_backlight_dims_but_never_goes_out(tmp_path):
    for name, full in {"panel": 255, "coarse": 2}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "max_brightness").write_text(f"{full}\n")
    (tmp_path / "unreadable").mkdir()

    def levels(dimmed):
        power.dim_backlight(dimmed, tmp_path)
        return [int((tmp_path / name / "brightness").read_text()) for name in ("panel", "coarse")]

    assert (levels(True), levels(False)) == ([38, 1], [255, 2])


def test_power_off_asks_systemd_and_reports_a_refusal(tmp_path, monkeypatch):
    fake = tmp_path / "systemctl"
    fake.write_text('#!/bin/sh\necho "$@" >"$0.asked"\nexit 1\n')
    fake.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(DeviceError, match="could not shut itself down"):
        power.power_off()
    assert (tmp_path / "systemctl.asked").read_text().split()[-1] == "poweroff"
