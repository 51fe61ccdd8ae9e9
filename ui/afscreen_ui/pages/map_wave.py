"""The MAP waveform, with the landmarks that the engine found in it."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from pygame import Rect, Surface

from afscreen.protocol.map import WAVE_MS, Landmarks, MapWave
from afscreen_gateware.parameters import SAMPLE_MS
from afscreen_ui import widgets
from afscreen_ui.canvas import Canvas
from afscreen_ui.drawing import shapes, text, theme

_GRID_MS = 200
_MIN_SPAN_COUNTS = 64  # So that the noise of a lost lead stays a flat line.
_SCALE_STEP_COUNTS = 16  # So that the scale holds still from beat to beat.
_MARK = theme.BRAND.strong
_TOP = theme.CAUTION.strong

_Place = Callable[[float, float], tuple[float, float]]


def _dot(x: float, y: float) -> str:
    return f'<circle cx="{x}" cy="{y}" r="4" fill="{_MARK}" stroke="#fff" stroke-width="1"/>'


def _diamond(x: float, y: float) -> str:
    return f'<path d="M{x} {y - 7}l7 7l-7 7l-7 -7z" fill="{_TOP}" stroke="#fff"/>'


def _arrow(x: float, y: float) -> str:
    return f'<path d="M{x} {y - 5}l6 10h-12z" fill="{_MARK}"/>'


_KEY = ((_arrow, "upstroke"), (_diamond, "plateau"), (_dot, "MAPd25, 50, 75, 90"))


def draw_wave(canvas: Canvas, box: Rect, wave: MapWave) -> None:
    widgets.card(canvas, box)
    key = Rect(box.x + 14, box.bottom - 28, box.width - 28, 20)
    plot = Rect(key.x, box.y + 8, key.width, key.top - box.y - 10)
    canvas.surface.blit(_picture(wave, plot.size), plot)
    left = key.left
    for shape, label in _KEY:
        canvas.picture(_symbol(shape), (left + 8, key.centery))
        words = Rect(left + 20, key.y, text.width_px(label, theme.FINE), key.height)
        canvas.text(label, words, theme.FINE, theme.MUTED)
        left = words.right + 16
    canvas.text(f"grid {_GRID_MS} ms", key, theme.FINE, theme.MUTED, "right")


@lru_cache(maxsize=len(_KEY))
def _symbol(shape: Callable[[float, float], str]) -> Surface:
    return shapes.picture(16, 16, shape(8, 8))


@lru_cache(maxsize=1)
def _picture(wave: MapWave, size: tuple[int, int]) -> Surface:
    width, height = size
    columns = np.linspace(0.5, width - 0.5, WAVE_MS // _GRID_MS + 1).round() + 0.5
    grid = "".join(f"M{min(x, width - 0.5)} 0v{height}" for x in columns)
    elements = [f'<path d="{grid}" stroke="{theme.PAGE}" fill="none"/>']
    if wave.counts:
        step = _SCALE_STEP_COUNTS
        low, high = min(wave.counts) // step * step, (max(wave.counts) // step + 1) * step
        span = max(high - low, _MIN_SPAN_COUNTS)
        low -= (span - high + low) // 2

        def place(time_ms: float, level: float) -> tuple[float, float]:
            y = height - 12 - (level - low) / span * (height - 18)
            return round(time_ms / WAVE_MS * width, 1), round(y, 1)

        line = " ".join(
            "{},{}".format(*place(i * SAMPLE_MS, count)) for i, count in enumerate(wave.counts)
        )
        elements.append(
            f'<polyline points="{line}" fill="none" stroke="{theme.INK}" stroke-width="1.6"'
            ' stroke-linejoin="bevel"/>'
        )
        elements += (_marks(event, place, height) for event in wave.landmarks)
    return shapes.picture(width, height, "".join(elements))


def _marks(event: Landmarks, place: _Place, height: int) -> str:
    start, base = place(event.upstroke_ms, event.baseline)
    end, _ = place(event.upstroke_ms + max(ms for _, ms in event.mapd_ms), event.baseline)
    marks = [
        f'<path d="M{start} {base}H{end}" stroke="{_MARK}" stroke-dasharray="3 3" fill="none"/>',
        _arrow(start, height - 5),
    ]
    for percent, duration_ms in event.mapd_ms:
        level = event.top - (event.top - event.baseline) * percent / 100
        marks.append(_dot(*place(event.upstroke_ms + duration_ms, level)))
    if event.plateau:
        marks.append(_diamond(*place(event.upstroke_ms + event.top_ms, event.top)))
    return "".join(marks)
