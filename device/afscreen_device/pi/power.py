"""Switching the Pi off, and dimming its display."""

import subprocess
from contextlib import suppress
from pathlib import Path

from afscreen_device.errors import DeviceError

_DIM_SHARE = 0.15


def power_off() -> None:
    """Ask systemd to stop every service in order, and halt."""
    command = ["systemctl", "--no-ask-password", "poweroff"]
    try:
        subprocess.run(command, check=True, capture_output=True, timeout=30)
    except (OSError, subprocess.SubprocessError) as error:
        raise DeviceError(
            "The device could not shut itself down: plug in the charger, and run the installer."
        ) from error


def dim_backlight(dimmed: bool, folder: Path = Path("/sys/class/backlight")) -> None:
    """Set each backlight that we may. An HDMI panel has none, and a desktop's is not ours."""
    for light in folder.glob("*"):
        with suppress(OSError, ValueError):
            full = int((light / "max_brightness").read_text())
            level = max(1, round(full * _DIM_SHARE)) if dimmed else full
            (light / "brightness").write_text(str(level))
