"""When to draw a frame, and which part of it is new.

Pages draw themselves whole, and know nothing of this. A frame is drawn when something may have
changed it, and only the rows that did change go to the display.
"""

import math

import numpy as np
import pygame
from pygame import Rect, Surface

#: Whatever follows the clock alone, such as a flashing alarm, is drawn at each multiple of this.
TICK_S = 0.25

#: Changes this close together are movement, such as the sweep, which gets every frame.
MOVING_S = 0.3


class Redraw:
    def __init__(self) -> None:
        self._is_wanted = True
        self._tick = 0
        self._changed_at_s = self._moving_until_s = -math.inf
        self._shown = np.empty((0, 0), np.uint32)

    def want(self) -> None:
        """Something has happened that a page may show."""
        self._is_wanted = True

    def forget(self) -> None:
        """The display has lost its picture, so the whole of the next frame is new."""
        self._shown = np.empty((0, 0), np.uint32)
        self.want()

    def is_due(self, now_s: float) -> bool:
        return self._is_wanted or now_s < self._moving_until_s or now_s // TICK_S != self._tick

    def compare(self, frame: Surface, now_s: float) -> Rect | None:
        """Take a frame that was just drawn, and return the band in which it differs, if any."""
        self._is_wanted, self._tick = False, int(now_s // TICK_S)
        pixels = pygame.surfarray.pixels2d(frame).T
        if pixels.shape != self._shown.shape:
            self._shown = pixels.copy()
            return frame.get_rect()
        rows = np.flatnonzero((pixels != self._shown).any(axis=1))
        if not rows.size:
            return None
        top, bottom = int(rows[0]), int(rows[-1]) + 1
        self._shown[top:bottom] = pixels[top:bottom]
        if now_s - self._changed_at_s < MOVING_S:
            self._moving_until_s = now_s + MOVING_S
        self._changed_at_s = now_s
        return Rect(0, top, frame.width, bottom - top)
