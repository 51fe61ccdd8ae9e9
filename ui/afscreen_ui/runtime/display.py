"""Finding a display, and opening it."""

import os
import sys
from pathlib import Path

import pygame
from pygame import Rect, Surface

from afscreen_device.pi.power import dim_backlight
from afscreen_ui.drawing import shapes, theme
from afscreen_ui.runtime.panel import Panel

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
    """A window on the desktop."""
    pygame.display.init()
    pygame.display.set_caption("afscreen")
    pygame.display.set_icon(shapes.icon("heart-pulse", 64, theme.BRAND.strong))
    return pygame.display.set_mode(size)


class DesktopWindow:
    """What `Panel` is to the device. A window is drawn in place, and a person can see it fail."""

    is_lost = False

    def __init__(self, size: tuple[int, int]) -> None:
        self.resize(size)

    def resize(self, size: tuple[int, int]) -> None:
        self.frame = open_window(size)

    def show(self, changed: Rect | None) -> None:
        if changed:
            pygame.display.update(changed)

    def aim(self, event: pygame.Event) -> pygame.Event:
        return event


def open_display(size: tuple[int, int]) -> Panel | DesktopWindow:
    """The whole panel where there is no desktop, as on the Pi; otherwise a window."""
    pygame.display.init()
    set_dimmed(False)  # The last run may have ended dimmed.
    return Panel(size) if _is_panel() else DesktopWindow(size)
