"""The tables for taking a screen and showing it."""

from typing import Annotated, Literal

import msgspec

from afscreen.settings.table import Table
from afscreen.system.text import Name

Fraction = Annotated[float, msgspec.Meta(gt=0, lt=1)]


class ScreenSettings(Table, frozen=True):
    method: Literal["default", "classic"] = "default"
    ask_patient_code: bool = True
    ask_age: bool = True
    ask_sex: bool = True
    ask_symptoms: bool = True


class StudySettings(Table, frozen=True):
    """With a name, a screen counts for the study once it has a code, an age and consent."""

    name: Name = ""
    lowest_age_years: Annotated[int, msgspec.Meta(ge=0, le=120)] = 55  # The paper's.


class ClassicSettings(Table, frozen=True):
    """The three thresholds of the classic method; the defaults are the paper's."""

    r_wave: Fraction = 0.17
    interval: Fraction = 0.17
    irregular: Fraction = 0.20


class DisplaySettings(Table, frozen=True):
    gain_mm_per_mv: Literal[5, 10, 20] = 10
    clock_24h: bool = True
    dim_after_s: Annotated[int, msgspec.Meta(ge=0)] = 120  # 0: never.
    hide_after_s: Annotated[int, msgspec.Meta(ge=0)] = 120  # Results leave the display. 0: never.
