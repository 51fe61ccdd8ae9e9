"""Works the UI as a person does, by looking and tapping, with no display."""

from collections.abc import Callable
from pathlib import Path

import pygame
from pygame import Surface

from afscreen.errors import AfscreenError
from afscreen_ui.drawing import theme
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.runtime.touch import DOUBLE_TAP_S
from afscreen_ui.toolkit.canvas import Canvas

_GLANCE_S = 0.03


class Robot:
    def __init__(self, shell: Shell, sleep: Callable[[float], None], timeout_s: float) -> None:
        """`sleep` lets the device's clock run on. `timeout_s` bounds all the waits together."""
        self.shell = shell
        self.canvas = Canvas(Surface(shell.size))
        self._sleep = sleep
        self._give_up_at_s = shell.device.clock() + timeout_s
        self.look()

    @property
    def words(self) -> list[str]:
        return [words.text for words in self.canvas.words]

    @property
    def targets(self) -> list[str]:
        return [target.name for target in self.canvas.targets]

    def look(self) -> None:
        """Run one frame."""
        self.shell.update()
        surface = self.canvas.surface
        if surface.size != self.shell.size:
            surface = Surface(self.shell.size)
        self.canvas = self.shell.draw(surface)

    def wait_for(self, what: str, has_happened: Callable[[], object]) -> None:
        self.look()
        while not has_happened():
            if self.shell.device.clock() >= self._give_up_at_s:
                raise self.stuck(f"Timed out waiting for {what}")
            self._sleep(_GLANCE_S)
            self.look()

    def stuck(self, why: str) -> AfscreenError:
        shown = (words.text for words in self.canvas.words if words.box.top < theme.HEIGHT)
        return AfscreenError(f"{why}. The touchscreen shows: {' | '.join(shown)}")

    def tap(self, name: str) -> None:
        """Tap a target once it is there, after a pause that tells the tap from a double one."""
        self.wait_for(f"the {name} button", lambda: name in self.targets)
        self._sleep(DOUBLE_TAP_S + _GLANCE_S)
        boxes = {target.name: target.box for target in self.canvas.targets}
        self.touch(boxes[name].center)

    def touch(self, position: tuple[int, int]) -> None:
        """Press and lift at once. Like SDL, send each finger event and a mouse's copy of it."""
        width, height = self.shell.size
        x, y = position[0] / width, position[1] / height
        for finger, mouse in (
            (pygame.FINGERDOWN, pygame.MOUSEBUTTONDOWN),
            (pygame.FINGERUP, pygame.MOUSEBUTTONUP),
        ):
            self.shell.handle(pygame.Event(mouse, pos=position, button=1, touch=True))
            self.shell.handle(pygame.Event(finger, touch_id=1, finger_id=0, x=x, y=y))
        self.look()

    def photograph(self, path: Path) -> None:
        """Save the device's display, without the demo's controls, as a PNG."""
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            display = self.canvas.surface.subsurface(0, 0, theme.WIDTH, theme.HEIGHT)
            pygame.image.save(display, file, "png")
