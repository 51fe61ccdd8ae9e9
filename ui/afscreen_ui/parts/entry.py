"""A pad of digits, and the field that shows what has been typed."""

from functools import partial

from pygame import Rect

from afscreen_ui.drawing import text, theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas

PAD, SIDE = widgets.split(theme.BODY, 2, 24, across=True)
FIELD = SIDE.move_to(height=88)
HINT = Rect(SIDE.x + 4, FIELD.bottom + 8, SIDE.width - 8, 104)
#: For the button that ends the entry.
ENTER = SIDE.move_to(height=88).move_to(bottom=SIDE.bottom)


class DigitPad:
    """`sign` is one more key, left of the zero."""

    def __init__(self, max_length: int, text: str = "", sign: str = "") -> None:
        self.text = text
        self._max_length = max_length
        self._rows = ("123", "456", "789", (sign, "0", "Delete"))

    def draw(self, canvas: Canvas) -> None:
        button = partial(widgets.button, canvas, repeats=True)
        for keys, row in zip(self._rows, widgets.split(PAD, len(self._rows)), strict=True):
            for key, box in zip(keys, widgets.split(row, len(keys), across=True), strict=True):
                if key == "Delete":
                    delete = self._delete if self.text else None
                    button(key, box, delete, icon="delete", icon_only=True)
                elif key:
                    button(key, box, partial(self._type, key), style=theme.HEADLINE)

    def _type(self, key: str) -> None:
        self.text = (self.text + key)[: self._max_length]

    def _delete(self) -> None:
        self.text = self.text[:-1]


def draw_field(canvas: Canvas, box: Rect, typed: str, empty: str) -> None:
    canvas.panel(box, theme.BRAND.strong)
    canvas.panel(box.inflate(-4, -4), theme.WHITE, radius=theme.RADIUS - 2)
    inside = box.inflate(-40, -8)
    if typed:
        is_short = text.width_px(typed, theme.HEADLINE) <= inside.width
        canvas.text(typed, inside, theme.HEADLINE if is_short else theme.STRONG)
    else:
        canvas.text(empty, inside, theme.TEXT, theme.MUTED)
