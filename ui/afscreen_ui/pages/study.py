"""Turning study mode on and off."""

from functools import partial

from pygame import Rect

from afscreen.protocol.system import ChangePreferences
from afscreen.system.text import MAX_NAME_LENGTH
from afscreen_ui.drawing import theme
from afscreen_ui.parts import entry
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.keyboard import Keyboard
from afscreen_ui.toolkit.page import Page

_NAME, _AGE, _ABOUT, _ = widgets.split(theme.BODY, 4)
_OLDEST_LIMIT_YEARS = 100


class StudyPage(Page):
    _keyboard: Keyboard | None = None

    def draw(self, canvas: Canvas) -> None:
        study = self.device.preferences.study
        header(canvas, self.device, "Study", "On" if study.name else "Off", back=True)
        if self._keyboard:
            field = theme.BODY.move_to(height=80)
            entry.draw_field(canvas, field, self._keyboard.text, "The study’s name")
            self._keyboard.draw(canvas, "Save", partial(self._name, self._keyboard))
            return
        widgets.card(canvas, _NAME, "Name", self._type_name)
        words = _NAME.inflate(-40, 0).move_to(width=_NAME.width - 80)
        widgets.caption_pair(canvas, "Name", study.name or "Name a study to turn it on", words)
        widgets.card(canvas, _AGE)
        lowest = study.lowest_age_years
        canvas.text(f"Lowest age: {lowest} years", _AGE.inflate(-40, 0), theme.LABEL)
        track = Rect(_AGE.right - 316, _AGE.centery - 32, 304, theme.TARGET)
        for step, box in zip(
            (-10, -1, 1, 10), widgets.split(track, 4, 8, across=True), strict=True
        ):
            change = partial(self._change, "lowest_age_years", lowest + step)
            action = change if 0 <= lowest + step <= _OLDEST_LIMIT_YEARS else None
            widgets.button(canvas, f"{step:+}".replace("-", "−"), box, action, repeats=True)
        about = "A screen counts only with a code, an age and consent. Others are still possible."
        canvas.text(about, _ABOUT.inflate(-40, 0), theme.TEXT, theme.MUTED)
        if study.name:
            end = partial(self._change, "name", "")
            widgets.button(canvas, "End the study", widgets.footer_slot(), end)

    def _type_name(self) -> None:
        self._keyboard = Keyboard(MAX_NAME_LENGTH, self.device.preferences.study.name)

    def _name(self, keyboard: Keyboard) -> None:
        self._change("name", keyboard.text.strip())
        self._keyboard = None

    def _change(self, key: str, value: str | int) -> None:
        self.device.send(ChangePreferences({"study": {key: value}}))
