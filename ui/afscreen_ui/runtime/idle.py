"""Dimming the display when nobody needs it."""

from collections.abc import Callable

import pygame
from pygame import Surface

from afscreen.protocol.risk import RiskProgress
from afscreen.protocol.screening import Phase, ScreenProgress
from afscreen.protocol.system import Battery
from afscreen_ui.toolkit.device import Device

_PRESSES = (pygame.FINGERDOWN, pygame.MOUSEBUTTONDOWN, pygame.KEYDOWN)
_DIM = (110, 110, 110)  # Still readable, so a monitor can be glanced at.


class Dimmer:
    """Darkens the picture, and calls `backlight(dimmed)` at each change."""

    def __init__(self, device: Device, backlight: Callable[[bool], None]) -> None:
        self.dimmed = False
        self._device = device
        self._backlight = backlight
        self._used_at_s = device.clock()

    def wakes(self, event: pygame.Event) -> bool:
        """Whether this input only wakes the display, and so must press nothing."""
        if event.type not in _PRESSES:
            return False
        self._used_at_s = self._device.clock()
        return self.dimmed

    def draw(self, surface: Surface) -> None:
        now_s, after_s = self._device.clock(), self._device.preferences.display.dim_after_s
        if _needs_attention(self._device):
            self._used_at_s = now_s
        dimmed = bool(after_s) and now_s - self._used_at_s >= after_s
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self._backlight(dimmed)
        if dimmed:
            surface.fill(_DIM, special_flags=pygame.BLEND_RGB_MULT)


def _needs_attention(device: Device) -> bool:
    screen = device.state(ScreenProgress)
    risk = device.state(RiskProgress) or RiskProgress()
    return (
        screen is None  # The daemon is gone.
        or screen.phase not in (Phase.IDLE, Phase.DONE, Phase.FAILED)
        or (risk.active and not risk.continuous)
        or bool(device.vigil.alarms)
        or (device.state(Battery) or Battery()).shutdown_in_s is not None
    )
