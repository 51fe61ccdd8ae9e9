"""One frame: what is drawn on it, and what can be pressed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal

from pygame import Rect, Surface

from afscreen_ui.drawing import shapes, text, theme
from afscreen_ui.drawing.theme import Colour, Type


class Place:
    """Somewhere that a tap can lead. A canvas only carries it to the shell, which goes there."""


Action = Callable[[], Place | None]
Align = Literal["left", "centre", "right"]


@dataclass(frozen=True)
class Target:
    name: str  # Unique on its frame: it follows a press from one frame to the next.
    box: Rect
    action: Action
    repeats: bool  # Two quick taps count as two, as on a keypad.


@dataclass(frozen=True)
class Words:
    text: str
    box: Rect  # Around the lines as drawn.
    fits: bool


class Canvas:
    def __init__(self, surface: Surface, pressed: Collection[str] = ()) -> None:
        self.surface = surface
        self.targets: list[Target] = []
        self.words: list[Words] = []
        self._pressed = pressed

    def target(self, name: str, box: Rect, action: Action, *, repeats: bool = False) -> bool:
        """Make a box act when tapped. Returns whether a finger is on it now."""
        self.targets.append(Target(name, box, action, repeats))
        return name in self._pressed

    def cover(self, box: Rect) -> None:
        """Call before drawing over the page, so that nothing hidden can be pressed."""
        self.targets = [
            replace(target, box=rest)
            for target in self.targets
            if min((rest := _uncovered(target.box, box)).size) >= theme.TARGET
        ]
        self.words = [words for words in self.words if not words.box.colliderect(box)]

    def panel(
        self, box: Rect, fill: Colour, edge: Colour | None = None, radius: int = theme.RADIUS
    ) -> None:
        """A rectangle with round corners."""
        if edge:
            self.panel(box, edge, radius=radius)
            box, radius = box.inflate(-2, -2), radius - 1
        r = min(radius, box.width // 2, box.height // 2)
        if r > 0:
            corners = shapes.disc(r, fill)
            for x, from_x in ((box.left, 0), (box.right - r, r)):
                for y, from_y in ((box.top, 0), (box.bottom - r, r)):
                    self.surface.blit(corners, (x, y), (from_x, from_y, r, r))
            for y in (box.top, box.bottom - r):
                self.surface.fill(fill, (box.left + r, y, box.width - 2 * r, r))
        self.surface.fill(fill, box.inflate(0, -2 * r))

    def picture(self, picture: Surface, centre: tuple[int, int]) -> None:
        self.surface.blit(picture, picture.get_rect(center=centre))

    def icon(self, name: str, centre: tuple[int, int], size: int, colour: Colour) -> None:
        self.picture(shapes.icon(name, size, colour), centre)

    def text(
        self, words: str, box: Rect, style: Type, colour: Colour = theme.INK, align: Align = "left"
    ) -> None:
        """Wrap words in a box, centred from top to bottom. They never spill out of it."""
        paragraph = text.wrap(words, style, box.width, max(1, box.height // style.line_px))
        top = box.centery - len(paragraph.lines) * style.line_px // 2
        places = []
        for number, line in enumerate(paragraph.lines):
            image = text.render(line, style, colour)
            slack = box.width - image.width
            left = box.left + {"left": 0, "centre": slack // 2, "right": slack}[align]
            places.append(Rect(left, top + number * style.line_px, image.width, style.line_px))
            self.picture(image, places[-1].center)
        if places:
            drawn = places[0].unionall(places[1:])
            self.words.append(Words(words, drawn, box.contains(drawn) and not paragraph.shortened))


def _uncovered(box: Rect, cover: Rect) -> Rect:
    """The taller of the parts of a box that are above and below a cover."""
    if not box.colliderect(cover):
        return box
    above = Rect(box.x, box.y, box.width, cover.top - box.top)
    below = Rect(box.x, cover.bottom, box.width, box.bottom - cover.bottom)
    return max(above, below, key=lambda part: part.height)
