"""Words to lines of pixels, in the bundled font."""

from dataclasses import dataclass
from functools import cache, lru_cache

import pygame
from pygame import Surface

from afscreen.present.font import font_file
from afscreen_ui.drawing.theme import Colour, Type

# SDL_ttf puts each letter on a whole pixel, which spaces small type unevenly. So words are set
# this many times too large, then shrunk.
_OVERSAMPLING = 4


@dataclass(frozen=True)
class Paragraph:
    lines: tuple[str, ...]
    shortened: bool


@lru_cache(maxsize=512)
def width_px(text: str, style: Type) -> int:
    return -(-_font(style).size(text)[0] // _OVERSAMPLING)


@lru_cache(maxsize=512)
def render(line: str, style: Type, colour: Colour) -> Surface:
    large = _font(style).render(line, True, colour)
    size = (width_px(line, style), round(large.height / _OVERSAMPLING))
    return pygame.transform.smoothscale(large, size)


@lru_cache(maxsize=512)
def wrap(text: str, style: Type, width: int, max_lines: int) -> Paragraph:
    """Break at spaces, or within a word that is too long. What won't fit becomes an ellipsis."""
    rest = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    lines: list[str] = []
    while rest and len(lines) < max_lines:
        end = _fitting(rest, style, width)
        if end < len(rest) and len(lines) == max_lines - 1:
            end = _fitting(rest, style, width - width_px("…", style))
            return Paragraph((*lines, rest[:end].rstrip() + "…"), shortened=True)
        if end < len(rest) and " " in rest[: end + 1]:
            end = rest.rindex(" ", 0, end + 1)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return Paragraph(tuple(lines), shortened=False)


def _fitting(text: str, style: Type, width: int) -> int:
    """How many characters fit, and at least one."""
    low, high = 1, min(len(text), width)
    while low < high:
        middle = (low + high + 1) // 2
        if _font(style).size(text[:middle])[0] <= width * _OVERSAMPLING:
            low = middle
        else:
            high = middle - 1
    return low


@cache
def _font(style: Type) -> pygame.Font:
    pygame.font.init()
    return pygame.Font(font_file(style.bold), style.size_px * _OVERSAMPLING)
