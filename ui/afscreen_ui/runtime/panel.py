"""The device's own panel, driven through KMS with no desktop, and the proof that it shows a frame.

SDL reports no error when its renderer draws nothing, or when the kernel refuses to flip the page.
So every few seconds a frame is followed through both steps.
"""

import logging
import math
import os
import time

import numpy as np
import pygame
from pygame import Rect, Surface
from pygame._sdl2.video import Renderer, Texture

from afscreen.system.frame_check import CHECK_EVERY_S, FrameCheck, save_frame_check
from afscreen_device.pi.scanout import shown_buffers

#: The mean error, out of 255, that scaling or a 16-bit panel may leave in a row that is read back.
_MAX_ERROR = 32

_NOT_RENDERED = (
    "The graphics driver does not draw the frames, so the panel is blank. Run the installer "
    "again, which installs OpenGL ES, and leave SDL_RENDER_DRIVER unset."
)
_NOT_FLIPPED = (
    "The frames are drawn, but the kernel does not put them on the panel. Stop any other program "
    "that uses the display, such as a desktop or a boot splash."
)

log = logging.getLogger(__name__)


class Panel:
    """Shows `frame` as large as fits, in the middle of the panel."""

    def __init__(self, size: tuple[int, int]) -> None:
        # Without desktop OpenGL, SDL makes an OpenGL ES context yet picks its desktop renderer.
        os.environ.setdefault("SDL_RENDER_DRIVER", "opengles2")
        os.environ.setdefault("SDL_RENDER_SCALE_QUALITY", "linear")
        self._window = pygame.Window("afscreen", size, fullscreen_desktop=True, opengl=True)
        self._renderer = Renderer(self._window)
        pygame.mouse.set_visible(False)
        self._checked_at_s = -math.inf
        self._problem = ""
        self._has_worked = False
        self.resize(size)

    @property
    def is_lost(self) -> bool:
        """Whether frames once arrived and no longer do, which starting afresh may mend.

        A panel that has never passed is left running: the fault could be the check's.
        """
        return self._has_worked and bool(self._problem)

    def resize(self, size: tuple[int, int]) -> None:
        self.frame = Surface(size, depth=32)
        self._texture = Texture(self._renderer, size, streaming=True)

    def show(self, changed: Rect | None) -> None:
        if changed:
            self._texture.update(self.frame)  # Whole, since pygame puts any part at the top.
        if time.monotonic() >= self._checked_at_s + CHECK_EVERY_S:
            self._show_and_check()
        elif changed:
            self._render()
            self._renderer.present()

    def aim(self, event: pygame.Event) -> pygame.Event:
        """The event with its position on the frame, where it had one on the panel."""
        box, (width, height) = self._box, self._window.size
        if hasattr(event, "finger_id"):
            event.x = (event.x * width - box.x) / box.width
            event.y = (event.y * height - box.y) / box.height
        elif hasattr(event, "pos"):
            scale = self.frame.width / box.width
            event.pos = ((event.pos[0] - box.x) * scale, (event.pos[1] - box.y) * scale)
        return event

    @property
    def _box(self) -> Rect:
        return self.frame.get_rect().fit((0, 0), self._window.size)

    def _render(self) -> None:
        self._renderer.clear()
        self._texture.draw(dstrect=self._box)

    def _show_and_check(self) -> None:
        self._render()
        is_rendered = self._reads_back()
        before = shown_buffers()
        self._renderer.present()
        is_flipped = bool(shown_buffers() - before)
        problem = _NOT_RENDERED if not is_rendered else "" if is_flipped else _NOT_FLIPPED
        if problem and problem != self._problem:
            log.error("%s", problem)
        self._problem, self._checked_at_s = problem, time.monotonic()
        self._has_worked |= not problem
        save_frame_check(FrameCheck(problem))

    def _reads_back(self) -> bool:
        """Whether the renderer's top row is the frame's. No page has fine detail there."""
        box = self._box
        rendered = self._renderer.to_surface(area=Rect(box.topleft, (box.width, 1)))
        wanted = pygame.transform.scale(
            self.frame.subsurface(0, 0, self.frame.width, 1), rendered.size
        )
        error = pygame.surfarray.array3d(rendered).astype(int) - pygame.surfarray.array3d(wanted)
        return bool(np.abs(error).mean() <= _MAX_ERROR)
