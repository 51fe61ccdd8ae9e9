"""Finding a display, and opening it."""

import os
import sys
from pathlib import Path

import pygame
from pygame import Surface

from afscreen_device.pi.power import dim_backlight
from afscreen_ui.drawing import shapes, theme

_UNSEEN_DRIVERS = ("dummy", "offscreen", "evdev")


def has_display() -> bool:
    """Whether a person could see a window. SDL falls back to drivers that draw nowhere."""
    has_desktop = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR")))
    if sys.platform == "linux" and not has_desktop and not Path("/dev/dri").exists():
        return False  # Asking SDL would only make libwayland print an error.
    was_open = pygame.display.get_init()
    try:
        pygame.display.init()
        return pygame.display.get_driver().lower() not in _UNSEEN_DRIVERS
    except pygame.error:
        return False
    finally:
        if not was_open:
            pygame.display.quit()


def set_dimmed(dimmed: bool) -> None:
    """Dim the panel's backlight. A desktop's is left alone."""
    if _is_panel():
        dim_backlight(dimmed)


def _is_panel() -> bool:
    return pygame.display.get_driver().lower() == "kmsdrm"


def open_window(size: tuple[int, int]) -> Surface:
    """The whole panel where there is no desktop, as on the Pi; otherwise a window."""
    pygame.display.init()
    pygame.display.set_caption("afscreen")
    pygame.display.set_icon(shapes.icon("heart-pulse", 64, theme.BRAND.strong))
    is_panel = _is_panel()
    set_dimmed(False)  # The last run may have ended dimmed.
    window = pygame.display.set_mode(size, pygame.FULLSCREEN | pygame.SCALED if is_panel else 0)
    pygame.mouse.set_visible(not is_panel)
    return window
