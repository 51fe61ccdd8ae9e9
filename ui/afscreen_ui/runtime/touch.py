"""Finger and mouse events to taps and slides."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pygame

from afscreen_ui.toolkit.canvas import Target
from afscreen_ui.toolkit.gestures import Position, Slide

#: The second half of a double tap comes within this time; a meant tap on a new page, later.
DOUBLE_TAP_S = 0.35

#: A finger rolls as it lifts, and may leave its target by this much.
SLIP_PX = 16

_MOUSE = -1  # Also SDL's id for the touch device that it makes up from a mouse.

_FINGER_EVENTS = (pygame.FINGERDOWN, pygame.FINGERMOTION, pygame.FINGERUP)
_MOUSE_EVENTS = (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)


@dataclass(frozen=True)
class _Contact:
    pointer: int
    down: bool
    position: Position
    moving: bool = False


class Taps:
    """A tap is a press and a release on one target. Each finger counts alone, so that a palm
    resting on the glass blocks nothing."""

    def __init__(self) -> None:
        self._held: dict[int, str] = {}
        self._slides: dict[int, tuple[Slide, Position]] = {}
        self._deaf_until_s = -math.inf
        self._spent = ""  # The target just tapped, unless it is one that repeats.
        self._spent_until_s = -math.inf

    @property
    def pressed(self) -> set[str]:
        return set(self._held.values())

    def page_changed(self, now_s: float) -> None:
        """Drop the presses that were aimed at the old page, and any that follow at once."""
        self._held.clear()
        self._slides.clear()
        self._deaf_until_s = now_s + DOUBLE_TAP_S

    def feed(
        self, event: pygame.Event, size: tuple[int, int], targets: Sequence[Target], now_s: float
    ) -> Target | None:
        """The target whose tap this event completes, if any."""
        contact = _contact(event, size)
        if contact is None:
            return None
        if contact.moving:
            if held := self._slides.get(contact.pointer):
                self._follow(contact, *held)
            return None
        self._slides.pop(contact.pointer, None)
        name = self._held.pop(contact.pointer, None)
        for target in targets:
            if contact.down:
                is_hit = target.box.collidepoint(contact.position)
                if is_hit and self._listens(target, targets, now_s):
                    self._held[contact.pointer] = target.name
                    if isinstance(target.action, Slide):
                        self._follow(contact, target.action, contact.position)
            elif target.name == name:
                reach = target.box.inflate(2 * SLIP_PX, 2 * SLIP_PX)
                if reach.collidepoint(contact.position):
                    if not target.repeats:
                        self._spent, self._spent_until_s = name, now_s + DOUBLE_TAP_S
                    return target
        return None

    def _follow(self, contact: _Contact, slide: Slide, was: Position) -> None:
        self._slides[contact.pointer] = (slide, contact.position)
        slide.follow(was, contact.position)

    def _listens(self, target: Target, targets: Sequence[Target], now_s: float) -> bool:
        if now_s < self._deaf_until_s or target.name in self._held.values():
            return False
        if now_s >= self._spent_until_s:
            return True
        # A banner that has just been dismissed leaves another target under the finger.
        return target.name != self._spent and any(each.name == self._spent for each in targets)


def _contact(event: pygame.Event, size: tuple[int, int]) -> _Contact | None:
    """SDL reports a finger a second time as a mouse, and can do the reverse: skip the copies."""
    if event.type in _FINGER_EVENTS and event.touch_id != _MOUSE:
        position = (event.x * size[0], event.y * size[1])
        down, moving = event.type == pygame.FINGERDOWN, event.type == pygame.FINGERMOTION
        return _Contact(event.finger_id, down, position, moving)
    if event.type == pygame.MOUSEMOTION and not event.touch:
        return _Contact(_MOUSE, False, event.pos, moving=True)
    if event.type in _MOUSE_EVENTS and event.button == pygame.BUTTON_LEFT and not event.touch:
        return _Contact(_MOUSE, event.type == pygame.MOUSEBUTTONDOWN, event.pos)
    return None
