"""ECG paper: a large square is 0.2 s wide, and 0.5 mV high at the usual gain."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from afscreen.present import strips
from afscreen_gateware.common.arrays import runs
from afscreen_ui.drawing import theme

_PEN_OFFSETS_PX = ((-0.4, -0.4), (0.4, 0.4), (0.4, -0.4))  # Thin smooth lines make one thick one.


@dataclass(frozen=True)
class Paper:
    box: Rect
    px_per_mm: int
    gain_mm_per_mv: int

    @property
    def duration_s(self) -> float:
        return self.box.width / (strips.MM_PER_S * self.px_per_mm)

    @property
    def scale(self) -> str:
        return strips.scale(self.gain_mm_per_mv)

    def x(self, time_s: float) -> int:
        return self.box.left + round(time_s * strips.MM_PER_S * self.px_per_mm)

    def draw(self, surface: Surface, ecg_mv: NDArray[np.float64], fs: float) -> None:
        """Draw the grid and the trace. The pen lifts at NaN, and stops at the paper's edges."""
        box = self.box
        surface.blit(_grid(box.size, self.px_per_mm), box)
        ecg_mv = ecg_mv[: int(self.duration_s * fs)]
        x = box.left + np.arange(len(ecg_mv)) * (strips.MM_PER_S * self.px_per_mm / fs)
        baseline = box.top + 0.6 * box.height  # R waves rise further than S waves fall.
        y = baseline - ecg_mv * (self.gain_mm_per_mv * self.px_per_mm)
        points = np.column_stack(
            [x.clip(box.left + 1, box.right - 2), y.clip(box.top + 1, box.bottom - 2)]
        )
        for start, end in zip(*runs(np.isfinite(ecg_mv)), strict=True):
            if end - start > 1:
                for offset in _PEN_OFFSETS_PX:
                    # Vectors, since thousands of lists or tuples set off the garbage collector.
                    line = list(map(pygame.Vector2, *(points[start:end] + offset).T.tolist()))
                    pygame.draw.aalines(surface, theme.INK, False, line)


@lru_cache(maxsize=4)
def _grid(size: tuple[int, int], px_per_mm: int) -> Surface:
    width, height = size
    grid = Surface(size)
    grid.fill(theme.WHITE)
    for colour, step in (
        (theme.GRID_FINE, px_per_mm),
        (theme.GRID_BOLD, px_per_mm * strips.SQUARE_MM),
    ):
        for x in range(0, width, step):
            grid.fill(colour, (x, 0, 1, height))
        for y in range(0, height, step):
            grid.fill(colour, (0, y, width, 1))
    pygame.draw.rect(grid, theme.GRID_BOLD, grid.get_rect(), width=1)
    return grid
