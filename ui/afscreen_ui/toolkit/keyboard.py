"""An on-screen keyboard for every printable ASCII character."""

from functools import partial

from pygame import Rect

from afscreen_ui.drawing import theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Action, Canvas

BOX = Rect(theme.BODY.x, theme.BODY.bottom - 292, theme.BODY.width, 292)

_LETTERS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")
_DIGITS = ("1234567890", '-/:;()$&@"', ".,?!'#*")
_SIGNS = ("1234567890", "[]{}%^+=_\\", "|~<>`")
_PITCH_PX, _GAP_PX = 76, 8


class Keyboard:
    def __init__(self, max_length: int, text: str = "", *, capitals: bool = False) -> None:
        """With `capitals`, as codes mostly are, Shift gives a small letter."""
        self.text = text
        self._capitals = capitals
        self._max_length = max_length
        self._symbols = False
        self._shifted = False

    def draw(self, canvas: Canvas, enter_label: str, enter: Action | None) -> None:
        key = partial(widgets.button, canvas, repeats=True)
        *rows, bottom = widgets.split(BOX, 4, _GAP_PX)
        for characters, row in zip(self._layout(), rows, strict=True):
            left = row.centerx - (len(characters) * _PITCH_PX - _GAP_PX) // 2
            for place, character in enumerate(characters):
                box = Rect(left + place * _PITCH_PX, row.y, _PITCH_PX - _GAP_PX, row.height)
                key(character, box, partial(self._type, character), style=theme.TITLE)
        side = rows[-1].move_to(width=104)
        lit = theme.NEUTRAL if self._shifted else None
        if self._symbols:
            key("More", side, self._shift, tone=lit, name="Shift")
        else:
            key("Shift", side, self._shift, tone=lit, icon="arrow-big-up", icon_only=True)
        key("Delete", side.move_to(right=BOX.right), self._delete, icon="delete", icon_only=True)
        key("ABC" if self._symbols else "123", bottom.move_to(width=140), self._switch)
        key("Space", Rect(bottom.x + 148, bottom.y, 408, bottom.height), partial(self._type, " "))
        last = bottom.move_to(width=196, right=BOX.right)
        widgets.button(canvas, enter_label, last, enter, tone=theme.BRAND)

    def _layout(self) -> tuple[str, ...]:
        if self._symbols:
            return _SIGNS if self._shifted else _DIGITS
        is_upper = self._shifted != self._capitals
        return tuple(row.upper() for row in _LETTERS) if is_upper else _LETTERS

    def _type(self, character: str) -> None:
        self.text = (self.text + character)[: self._max_length]
        self._shifted &= self._symbols  # Shift lasts for one letter.

    def _delete(self) -> None:
        self.text = self.text[:-1]

    def _shift(self) -> None:
        self._shifted = not self._shifted

    def _switch(self) -> None:
        self._symbols, self._shifted = not self._symbols, False
