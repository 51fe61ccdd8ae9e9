"""The MAP waveform, with the landmarks that the engine found in it."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import pygame
from pygame import Rect, Surface, Vector2

from afscreen.protocol.map import WAVE_MS, Landmarks, MapWave
from afscreen_gateware.parameters import SAMPLE_MS
from afscreen_ui.drawing import shapes, text, theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas

_GRID_MS = 200
_MIN_SPAN_COUNTS = 64  # So that the noise of a lost lead stays a flat line.
_SCALE_STEP_COUNTS = 16  # So that the scale holds still from beat to beat.

_UPSTROKE = f'<path d="M8 3l6 10h-12z" fill="{theme.BRAND.strong}"/>'
_PLATEAU = f'<path d="M8 1l7 7l-7 7l-7 -7z" fill="{theme.CAUTION.strong}" stroke="#fff"/>'
_CROSSING = f'<circle cx="8" cy="8" r="4" fill="{theme.BRAND.strong}" stroke="#fff"/>'
_KEY = {_UPSTROKE: "upstroke", _PLATEAU: "plateau", _CROSSING: "MAPd25, 50, 75, 90"}


def draw_plain_wave(canvas: Canvas, box: Rect, wave: MapWave) -> None:
    """The trace alone, without the landmarks."""
    canvas.surface.blit(_picture(MapWave(wave.counts), box.size), box)


def draw_wave(canvas: Canvas, box: Rect, wave: MapWave) -> None:
    widgets.card(canvas, box)
    key = Rect(box.x + 14, box.bottom - 28, box.width - 28, 20)
    plot = Rect(key.x, box.y + 8, key.width, key.top - box.y - 10)
    canvas.surface.blit(_picture(wave, plot.size), plot)
    left = key.left
    for shape, label in _KEY.items():
        canvas.picture(_symbol(shape), (left + 8, key.centery))
        words = Rect(left + 20, key.y, text.width_px(label, theme.FINE), key.height)
        canvas.text(label, words, theme.FINE, theme.MUTED)
        left = words.right + 16
    canvas.text(f"grid {_GRID_MS} ms", key, theme.FINE, theme.MUTED, "right")


@cache
def _symbol(shape: str) -> Surface:
    return shapes.picture(16, 16, shape)


@lru_cache(maxsize=1)
def _picture(wave: MapWave, size: tuple[int, int]) -> Surface:
    width, height = size
    picture = Surface(size)
    picture.fill(theme.WHITE)
    for time_ms in range(0, WAVE_MS + 1, _GRID_MS):
        picture.fill(theme.PAGE, (time_ms * (width - 1) // WAVE_MS, 0, 1, height))
    if len(wave.counts) < 2:
        return picture
    step = _SCALE_STEP_COUNTS
    low, high = min(wave.counts) // step * step, (max(wave.counts) // step + 1) * step
    middle, span = (low + high) / 2, max(high - low, _MIN_SPAN_COUNTS)
    px_per_ms, px_per_count, middle_y = width / WAVE_MS, (height - 18) / span, height / 2 - 3

    def place(time_ms: float, level: float) -> Vector2:
        return Vector2(time_ms * px_per_ms, middle_y + (middle - level) * px_per_count)

    x = np.arange(len(wave.counts)) * SAMPLE_MS * px_per_ms
    y = middle_y + (middle - np.frombuffer(wave.counts, np.uint8)) * px_per_count
    for offset in (-0.3, 0.3):  # Two thin smooth lines make one thick one.
        line = list(map(Vector2, (x + offset).tolist(), (y + offset).tolist()))
        pygame.draw.aalines(picture, theme.INK, False, line)
    for event in wave.landmarks:
        _mark(picture, event, place)
    return picture


def _mark(picture: Surface, event: Landmarks, place: Callable[[float, float], Vector2]) -> None:
    foot = place(event.upstroke_ms, event.baseline)
    end = place(event.upstroke_ms + max(ms for _, ms in event.mapd_ms), event.baseline)
    for x in range(round(foot.x), round(end.x), 6):
        picture.fill(theme.BRAND.strong, (x, round(foot.y), 3, 1))
    marks = [(_UPSTROKE, Vector2(foot.x, picture.height - 5))]
    for percent, duration_ms in event.mapd_ms:
        level = event.top - (event.top - event.baseline) * percent / 100
        marks.append((_CROSSING, place(event.upstroke_ms + duration_ms, level)))
    if event.plateau:
        marks.append((_PLATEAU, place(event.upstroke_ms + event.top_ms, event.top)))
    for shape, centre in marks:
        picture.blit(_symbol(shape), _symbol(shape).get_rect(center=round(centre)))
