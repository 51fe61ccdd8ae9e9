"""A message for a moment, over any page: why a command was refused, or a screen vanished."""

from afscreen.present.bedside import without_commands
from afscreen.protocol.base import Event, Refused
from afscreen.protocol.screening import Phase, ScreenProgress
from afscreen.protocol.system import Hello
from afscreen_ui.drawing import theme
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Layer

SHOW_S = 6.0  # Long enough to read two lines.

_INTERRUPTED = "The screen was interrupted. If it is not in History, screen again."
_BOX = theme.BODY.move_to(height=88)


class Toast(Layer):
    _message = ""
    _until_s = 0.0
    _was_busy = False
    _reconnected = False

    def receive(self, event: Event) -> None:
        if isinstance(event, Refused):
            self._show(without_commands(event.message))
        elif isinstance(event, Hello):
            self._reconnected = True
        elif isinstance(event, ScreenProgress):
            if self._reconnected and self._was_busy and event.phase is Phase.IDLE:
                self._show(_INTERRUPTED)
            self._was_busy = event.phase not in (Phase.IDLE, Phase.DONE, Phase.FAILED)
            self._reconnected = False

    def draw(self, canvas: Canvas) -> None:
        if not self._message or self.device.clock() >= self._until_s:
            return
        canvas.cover(_BOX)
        canvas.target("Dismiss", _BOX, self._dismiss)
        canvas.panel(_BOX, theme.INK)
        canvas.icon("info", (_BOX.left + 36, _BOX.centery), 28, theme.WHITE)
        canvas.text(self._message, _BOX.inflate(-136, 0), theme.TEXT, theme.WHITE)
        canvas.icon("x", (_BOX.right - 36, _BOX.centery), 26, theme.WHITE)

    def _show(self, message: str) -> None:
        self._message, self._until_s = message, self.device.clock() + SHOW_S

    def _dismiss(self) -> None:
        self._message = ""
