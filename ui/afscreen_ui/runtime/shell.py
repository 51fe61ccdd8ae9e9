"""The whole touchscreen, apart from its window: events in, frames out."""

from collections.abc import Callable

import pygame
from pygame import Surface

from afscreen_ui.drawing import theme
from afscreen_ui.overlays import demo_strip
from afscreen_ui.overlays.alarm import AlarmOverlay
from afscreen_ui.overlays.battery import BatteryWarning
from afscreen_ui.overlays.toast import Toast
from afscreen_ui.pages.home import HomePage
from afscreen_ui.parts.header import BANNER
from afscreen_ui.runtime.idle import Dimmer
from afscreen_ui.runtime.privacy import Privacy
from afscreen_ui.runtime.routes import page_after, required_page
from afscreen_ui.runtime.scanner import Scanner
from afscreen_ui.runtime.sounder import Sounder
from afscreen_ui.runtime.touch import Taps
from afscreen_ui.toolkit.canvas import Canvas, Place, Target
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.navigation import Instead
from afscreen_ui.toolkit.page import Go, Layer, Page

#: Drawn over every page, the last on top. They last as long as the UI, and get every event.
OVERLAYS: tuple[type[Layer], ...] = (Toast, BatteryWarning, AlarmOverlay)

_USES = (pygame.FINGERDOWN, pygame.MOUSEBUTTONDOWN, pygame.KEYDOWN)


class Shell:
    def __init__(
        self,
        device: Device,
        backlight: Callable[[bool], None] = lambda _: None,
        sounder: Sounder | None = None,
    ) -> None:
        self.device = device
        self._sounder = sounder
        self._dimmer = Dimmer(device, backlight)
        self._pages: list[Page] = [HomePage(device)]
        self._required: type[Page] | None = None
        self._strip = demo_strip.DemoStrip(device)
        self._overlays = [*(overlay(device) for overlay in OVERLAYS), self._strip]
        self._taps = Taps()
        self._scanner = Scanner()
        self._privacy = Privacy(device)
        self._targets: list[Target] = []

    @property
    def page(self) -> Page:
        return self._pages[-1]

    @property
    def size(self) -> tuple[int, int]:
        return theme.WIDTH, demo_strip.BOX.bottom if self._strip.wanted else theme.HEIGHT

    def handle(self, event: pygame.Event) -> None:
        """Take an input event. It is aimed at the frame that was drawn last."""
        if event.type in _USES:
            self._privacy.used()
        if event.type == pygame.KEYDOWN:
            self._dimmer.wakes(event)
            self._go(self._scanner.feed(event, self.page))
            return
        if self._dimmer.wakes(event):
            return
        if target := self._taps.feed(event, self.size, self._targets, self.device.clock()):
            destination = target.action()
            # The alarm's banner is on every page, also on the one that it leads to.
            if not (BANNER.contains(target.box) and type(destination) is type(self.page)):
                self._go(destination)

    def update(self) -> None:
        """Catch up with the daemon."""
        was_up = self.device.ever_connected or self.device.vigil.is_alone
        events = self.device.poll()
        if self._sounder:
            self._sounder.step(self.device)
        required = required_page(self.device)
        if required is not self._required:
            shown = required or page_after(self.device, self._required if was_up else None)
            self._required = required
            self._pages[1:] = [shown(self.device)] if shown else []
            self._page_changed()
        if (kept := self._privacy.pages_to_keep(self._pages)) < len(self._pages):
            del self._pages[kept:]
            self._page_changed()
        for event in events:
            for layer in (*self._pages, *self._overlays):
                layer.receive(event)

    def draw(self, surface: Surface) -> Canvas:
        surface.fill(theme.PAGE)
        canvas = Canvas(surface, self._taps.pressed)
        for layer in (self.page, *self._overlays):
            layer.draw(canvas)
        self._dimmer.draw(surface)
        self._targets = canvas.targets
        return canvas

    def _go(self, destination: Place | None) -> None:
        if destination is None:
            return
        if isinstance(destination, Page):
            self._pages.append(destination)
        elif isinstance(destination, Instead):
            self._pages[-1] = destination.page
        elif destination is Go.BACK:
            self._pages.pop()
        self._page_changed()

    def _page_changed(self) -> None:
        self._privacy.used()
        self._targets = []
        self._taps.page_changed(self.device.clock())
