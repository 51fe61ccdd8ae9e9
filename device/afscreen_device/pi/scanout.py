"""Asks the kernel which pictures the display controllers are sending to their panels."""

import ctypes
import fcntl
import struct
from contextlib import suppress
from pathlib import Path

# struct drm_mode_card_res: four pointers, then the counts of framebuffers, controllers, connectors
# and encoders, then four limits of size.
_RESOURCES = struct.Struct("=4Q4I16x")
_GET_RESOURCES = 0xC04064A0
# struct drm_mode_crtc, of which only the controller's id and its framebuffer's id are used.
_CONTROLLER = struct.Struct("=12xII84x")
_GET_CONTROLLER = 0xC06864A1

_MAX_CONTROLLERS = 32


def shown_buffers(folder: Path = Path("/dev/dri")) -> set[tuple[str, int]]:
    """The card and the id of each framebuffer on show. It changes when a page is flipped.

    Call it only while the display is open: whoever opens an unused card takes it over.
    """
    shown: set[tuple[str, int]] = set()
    for path in folder.glob("card*"):
        # A card that only renders, such as the Pi 4's V3D, refuses the question.
        with suppress(OSError), path.open("rb", buffering=0) as card:
            shown |= {(path.name, buffer) for buffer in _buffers(card.fileno()) if buffer}
    return shown


def _buffers(card: int) -> list[int]:
    ids = (ctypes.c_uint32 * _MAX_CONTROLLERS)()
    question = _RESOURCES.pack(0, ctypes.addressof(ids), 0, 0, 0, _MAX_CONTROLLERS, 0, 0)
    count = _RESOURCES.unpack(fcntl.ioctl(card, _GET_RESOURCES, question))[5]
    answers = (fcntl.ioctl(card, _GET_CONTROLLER, _CONTROLLER.pack(id_, 0)) for id_ in ids[:count])
    return [_CONTROLLER.unpack(answer)[1] for answer in answers]
