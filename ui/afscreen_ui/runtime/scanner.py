"""A USB barcode scanner, which is a keyboard that types a code and then Enter or Tab."""

import pygame

from afscreen_ui.pages.faults import obstacle
from afscreen_ui.pages.history import HistoryPage
from afscreen_ui.pages.home import HomePage
from afscreen_ui.pages.keypad import KeypadPage
from afscreen_ui.pages.pin import UnlockPage
from afscreen_ui.pages.start import StartPage
from afscreen_ui.toolkit.page import Destination, Page

#: Keys further apart than this are not one code, so a stray key can't prefix the next scan.
MAX_PAUSE_S = 1.0
#: Far more than a code may have. The rest of a longer barcode is dropped, and the code refused.
_MAX_KEPT = 256
_ENDS = (pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_TAB)


class Scanner:
    def __init__(self) -> None:
        self._typed = ""
        self._last_key_s = 0.0

    def feed(self, event: pygame.Event, page: Page) -> Destination:
        """Take a key. A whole code goes to the page, and on Home it begins a screen."""
        now_s = page.device.clock()
        if now_s - self._last_key_s > MAX_PAUSE_S:
            self._typed = ""
        self._last_key_s = now_s
        if event.key not in _ENDS:
            if event.unicode.isprintable():
                self._typed = (self._typed + event.unicode)[:_MAX_KEPT]
            return None
        code, self._typed = self._typed.strip(), ""
        return _deliver(code, page) if code else None


def _deliver(code: str, page: Page) -> Destination:
    if isinstance(page, UnlockPage) and page.opened:
        page = page.opened
    if isinstance(page, KeypadPage | HistoryPage):
        page.take_scan(code)
    elif isinstance(page, HomePage) and not obstacle(page.device):
        start = StartPage(page.device)
        start.take_scan(code)
        return start
    return None
