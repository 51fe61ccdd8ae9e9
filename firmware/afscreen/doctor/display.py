"""The check of the touchscreen: a panel, frames on it, and touch."""

import os
import re
from pathlib import Path

from afscreen.system.frame_check import CHECK_EVERY_S, load_frame_check
from afscreen_device.errors import DeviceError

_INPUT_PROP_DIRECT = 0b10  # The kernel's mark of a touchscreen.
_STALE_S = 3 * CHECK_EVERY_S


def check_display(root: Path) -> str:
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return "a desktop"
    panel, age_s = _connected_panel(root), _age_of_last_frame_s(root)
    inputs = (root / "proc/bus/input/devices").read_text(errors="replace")
    if not any(int(bits, 16) & _INPUT_PROP_DIRECT for bits in re.findall(r"PROP=(\w+)", inputs)):
        raise DeviceError("The display has no touch panel. Plug in the display's USB cable.")
    return f"{panel}, with touch; a frame reached it {age_s:.0f} s ago"


def _connected_panel(root: Path) -> str:
    for port in sorted(root.glob("sys/class/drm/card*-*/status")):
        if port.read_text().strip() == "connected":
            return port.parent.name
    raise DeviceError(
        "No display is connected. Check its cable, and that config.txt has `dtoverlay=vc4-kms-v3d`."
    )


def _age_of_last_frame_s(root: Path) -> float:
    """The UI follows a frame to the panel every few seconds, and leaves word of how it went."""
    check = load_frame_check(root)
    if check is None or check.age_s > _STALE_S:
        raise DeviceError(
            "The touchscreen is not drawing. Run `sudo systemctl restart afscreen-ui`, and read "
            "`journalctl -u afscreen-ui` if the panel stays dark."
        )
    if check.problem:
        raise DeviceError(check.problem)
    return check.age_s
