"""The MAP monitor's alarm, over every page until it is acknowledged.

It takes the place of the page's title and frames the display, so it hides no control and no trace.
"""

from functools import partial

import pygame
from pygame import Rect

from afscreen.present import map_wording as wording
from afscreen.protocol.base import Event
from afscreen.protocol.map import AcknowledgeMapAlarms, MapAlarms
from afscreen.records.monitoring import AlarmCause
from afscreen_ui.drawing import text, theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Layer

FLASHES_PER_S = 1.5  # Well under the three a second that can set off a seizure.

_FRAME_PX = 8
_BUTTON_PX = 132
_ICON_PX = 44


class AlarmOverlay(Layer):
    _causes: tuple[AlarmCause, ...] = ()  # They outlast the daemon, unlike `device.state`.

    def receive(self, event: Event) -> None:
        if isinstance(event, MapAlarms):
            self._causes = event.unacknowledged

    def draw(self, canvas: Canvas) -> None:
        if not self._causes:
            return
        if self.device.clock() * FLASHES_PER_S % 1 < 0.6:
            display = Rect(0, 0, theme.WIDTH, theme.HEIGHT)
            pygame.draw.rect(canvas.surface, theme.ALERT.strong, display, _FRAME_PX)
        box = canvas.title_box
        canvas.cover(box)
        canvas.panel(box, theme.ALERT.strong)
        button = box.move_to(width=_BUTTON_PX, right=box.right)
        self._draw_words(canvas, box.move_to(width=box.width - button.width))
        if self.device.state(MapAlarms):
            # One at a time, so that none is dismissed unread.
            acknowledge = partial(self.device.send, AcknowledgeMapAlarms(self._causes[:1]))
            pressed = canvas.target("Acknowledge", button, acknowledge)
            canvas.panel(
                button.inflate(-10, -14), theme.LINE if pressed else theme.WHITE, radius=11
            )
            canvas.text("Acknowledge", button, theme.TAG, theme.ALERT.strong, "centre")

    def _draw_words(self, canvas: Canvas, box: Rect) -> None:
        words = wording.ALARMS[self._causes[0]]
        count = len(self._causes)
        heading = "MAP alarm" if count == 1 else f"MAP alarm, 1 of {count}"
        left = theme.GAP
        if text.width_px(words, theme.STRONG) + _ICON_PX + theme.GAP <= box.width:
            canvas.icon("bell-ring", (box.x + 28, box.centery), 26, theme.WHITE)
            left += _ICON_PX - 4
        inside = Rect(box.x + left, box.y + 9, box.width - left, box.height - 18)
        first, second = widgets.split(inside, 2, 0)
        canvas.text(heading, first, theme.CAPTION, theme.WHITE)
        canvas.text(words, second, theme.STRONG, theme.WHITE)
