"""A destination that takes the place of the present page."""

from dataclasses import dataclass

from afscreen_ui.toolkit.canvas import Place
from afscreen_ui.toolkit.page import Page


@dataclass(frozen=True)
class Instead(Place):
    """Back from `page` skips the page that led to it."""

    page: Page
