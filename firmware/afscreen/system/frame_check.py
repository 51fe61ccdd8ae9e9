"""The touchscreen's word to `afscreen doctor` on whether its frames reach the panel."""

import time
from contextlib import suppress
from pathlib import Path

import msgspec

#: In the runtime folder of afscreen-ui.service, which systemd removes when the UI stops.
_FILE = "run/afscreen-ui/frame-check.json"

CHECK_EVERY_S = 5.0


class FrameCheck(msgspec.Struct, frozen=True):
    problem: str  # The cause and the fix; empty if the frame arrived.
    at_s: float = msgspec.field(default_factory=time.monotonic)

    @property
    def age_s(self) -> float:
        return time.monotonic() - self.at_s


def save_frame_check(check: FrameCheck, root: Path = Path("/")) -> None:
    """A UI that was started by hand has no such folder, and saves nothing."""
    scratch = (root / _FILE).with_suffix(".new")
    with suppress(OSError):
        scratch.write_bytes(msgspec.json.encode(check))
        scratch.replace(root / _FILE)


def load_frame_check(root: Path = Path("/")) -> FrameCheck | None:
    try:
        return msgspec.json.decode((root / _FILE).read_bytes(), type=FrameCheck)
    except FileNotFoundError:
        return None
