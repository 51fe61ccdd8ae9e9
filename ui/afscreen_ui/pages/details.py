"""A patient's age, sex and symptoms, all on one page."""

from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace
from pygame import Rect

from afscreen.present import people
from afscreen.protocol.screening import Subject
from afscreen.records.screen import MAX_AGE_YEARS, Sex, Symptom
from afscreen_ui.drawing import theme
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Go, Page

_GAP_PX = 8
_DIGITS, _SEX, _SYMPTOMS, _MORE_SYMPTOMS, _LAST = widgets.split(theme.BODY, 5, 10)


@dataclass
class Answers:
    """Shared by the pages that lead up to one screen."""

    subject: Subject = Subject()  # noqa: RUF009  It is frozen.

    @property
    def words(self) -> str:
        rows = people.details(self.subject.age_years, self.subject.sex, self.subject.symptoms)
        return " ".join(f"{label}: {words}." for label, words in rows)


def asked_for(device: Device) -> set[str]:
    """A study always needs the age."""
    screen, study = device.preferences.screen, device.preferences.study
    wanted = {"age": screen.ask_age or study.name, "sex": screen.ask_sex}
    return {name for name, on in (wanted | {"symptoms": screen.ask_symptoms}).items() if on}


class DetailsPage(Page):
    """A second tap on an answer takes it back."""

    def __init__(self, device: Device, answers: Answers) -> None:
        super().__init__(device)
        self._answers = answers

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Details", "Each is optional", back=True)
        asked = asked_for(self.device)
        age_place, sex_place = widgets.split(_SEX, 2, _GAP_PX, across=True)
        if "age" in asked:
            self._draw_age(canvas, age_place)
        if "sex" in asked:
            boxes = widgets.split(sex_place, len(Sex), _GAP_PX, across=True)
            for (sex, label), box in zip(people.SEXES.items(), boxes, strict=True):
                chosen = sex is self._answers.subject.sex
                self._draw_choice(canvas, label, box, chosen, sex=None if chosen else sex)
        none, _, done = widgets.split(_LAST, 3, _GAP_PX, across=True)
        if "symptoms" in asked:
            self._draw_symptoms(canvas, none)
        widgets.button(canvas, "Done", done, lambda: Go.BACK, tone=theme.BRAND)

    def _draw_age(self, canvas: Canvas, place: Rect) -> None:
        age = self._answers.subject.age_years
        for digit, box in zip(
            "1234567890", widgets.split(_DIGITS, 10, 6, across=True), strict=True
        ):
            press = partial(self._type_age, int(digit))
            widgets.button(canvas, digit, box, press, style=theme.TITLE, repeats=True)
        field = place.move_to(width=place.width - 92)
        canvas.panel(field, theme.BRAND.soft, radius=14)
        if age is None:
            canvas.text("Type the age above", field.inflate(-32, 0), theme.TEXT, theme.MUTED)
        else:
            canvas.text(f"Age {age}", field.inflate(-32, 0), theme.HEADLINE)
        clear = None if age is None else partial(self._answer, age_years=None)
        box = place.move_to(width=84, right=place.right)
        widgets.button(canvas, "Clear the age", box, clear, icon="delete", icon_only=True)

    def _draw_symptoms(self, canvas: Canvas, none: Rect) -> None:
        had = self._answers.subject.symptoms
        rows = (_SYMPTOMS, _MORE_SYMPTOMS)
        boxes = [box for row in rows for box in widgets.split(row, 3, _GAP_PX, across=True)]
        for (symptom, label), box in zip(people.SYMPTOMS.items(), boxes, strict=True):
            toggled = {symptom}.symmetric_difference(had or ())
            after = tuple(each for each in Symptom if each in toggled) or None
            self._draw_choice(canvas, label, box, symptom in (had or ()), symptoms=after)
        self._draw_choice(
            canvas, "No symptoms", none, had == (), symptoms=None if had == () else ()
        )

    def _draw_choice(
        self, canvas: Canvas, label: str, box: Rect, chosen: bool, **answer: object
    ) -> None:
        tone, icon = (theme.BRAND, "check" if box.width > 160 else "") if chosen else (None, "")
        widgets.button(canvas, label, box, partial(self._answer, **answer), tone=tone, icon=icon)

    def _type_age(self, digit: int) -> None:
        """A digit that would make too great an age starts a new one."""
        age = 10 * (self._answers.subject.age_years or 0) + digit
        self._answer(age_years=age if age <= MAX_AGE_YEARS else digit)

    def _answer(self, **answer: object) -> None:
        self._answers.subject = replace(self._answers.subject, **answer)
