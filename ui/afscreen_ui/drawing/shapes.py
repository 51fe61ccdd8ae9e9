"""Anti-aliased pictures, drawn from SVG and kept for the next frame."""

import io
import math
from functools import lru_cache
from importlib.resources import files

import pygame
from pygame import Surface

from afscreen_ui.drawing.theme import Colour

ASSETS = files("afscreen_ui") / "assets"


def picture(width: int, height: int, elements: str) -> Surface:
    """Render SVG elements whose units are pixels."""
    source = f'<svg width="{width}" height="{height}">{elements}</svg>'
    return _render(source, (width, height))


@lru_cache(maxsize=256)
def icon(name: str, size: int, colour: Colour) -> Surface:
    """One of the files in assets/icons."""
    source = (ASSETS / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    return _render(source.replace("currentColor", colour), (size, size))


@lru_cache(maxsize=256)
def disc(radius: int, colour: Colour) -> Surface:
    circle = f'<circle cx="{radius}" cy="{radius}" r="{radius}" fill="{colour}"/>'
    return picture(2 * radius, 2 * radius, circle)


@lru_cache(maxsize=4)
def ring(size: int, fraction: float, colour: Colour, track: Colour) -> Surface:
    """A dial, filled clockwise from the top."""
    stroke = size / 11
    middle, radius = size / 2, (size - stroke) / 2 - 1
    angle = math.tau * min(max(fraction, 0.001), 0.999)  # An arc needs two distinct ends.
    x, y = middle + radius * math.sin(angle), middle - radius * math.cos(angle)
    arc = f"M{middle} {middle - radius}A{radius} {radius} 0 {int(angle > math.pi)} 1 {x} {y}"
    return picture(
        size,
        size,
        f'<g fill="none" stroke-width="{stroke}" stroke-linecap="round">'
        f'<circle cx="{middle}" cy="{middle}" r="{radius}" stroke="{track}"/>'
        f'<path d="{arc}" stroke="{colour}"/></g>',
    )


def _render(source: str, size: tuple[int, int]) -> Surface:
    rendered = pygame.image.load_sized_svg(io.BytesIO(source.encode()), size)
    surface = Surface(size, pygame.SRCALPHA)  # In the byte order that pygame blits fastest.
    surface.blit(rendered, (0, 0))
    return surface
