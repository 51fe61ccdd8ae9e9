"""Finds words and icons in a picture of the display, wherever the layout has put them.

Each is drawn here in the UI's own font, and sought by normalised cross-correlation, which takes no
notice of the colours of ink and ground.
"""

import io
from functools import cache, lru_cache

import numpy as np
import pygame
from scipy import fft

from afscreen_ui.drawing import shapes, text, theme

#: The same words in the same type score over this.
_SAME = 0.97
#: The start of a longer line is shifted by up to a pixel. Other words score under 0.7.
_ALIKE = 0.85
#: Wider than a space, so that a label is not found inside a longer one.
_MARGIN_PX = 12

_STYLES = sorted(
    {style for style in vars(theme).values() if isinstance(style, theme.Type)}, key=str
)
_ICON_SIZES_PX = (26, 30)
#: The buttons that have an icon and no words.
_ICONS = {"Back": "arrow-left", "Next page": "chevron-down"}


@lru_cache(maxsize=1)
def picture_of(png):
    """A display that has not changed is not searched again."""
    return Picture(pygame.image.load(io.BytesIO(png)))


class Picture:
    def __init__(self, surface):
        self._grey = pygame.surfarray.array3d(surface).mean(axis=2)
        self.size = self._grey.shape
        self.shows, self.find = cache(self._shows), cache(self._find)
        self._spectrum = fft.rfft2(self._grey)
        self._sums = [np.pad(self._grey**n, (1, 0)).cumsum(0).cumsum(1) for n in (1, 2)]

    @property
    def is_dim(self):
        return self._grey.max() < 128

    def _shows(self, words):
        """Whether a line starts with these words."""
        return any(self._scores(ink).max() >= _ALIKE for ink in _inks(words))

    def _find(self, label):
        """The middle of a whole label, or None. Of several, the lowest, as titles come first."""
        for ink in _inks(label):
            ink = np.pad(ink, ((_MARGIN_PX, _MARGIN_PX), (0, 0)))
            places = np.argwhere(self._scores(ink) >= _SAME)
            if len(places):
                return tuple(places[places[:, 1].argmax()] + np.array(ink.shape) // 2)
        return None

    def _scores(self, ink):
        width, height = ink.shape
        if width > self.size[0]:
            return np.zeros((1, 1))
        ink = ink - ink.mean()
        total, squares = (
            s[width:, height:] - s[:-width, height:] - s[width:, :-height] + s[:-width, :-height]
            for s in self._sums
        )
        spread = np.maximum(squares - total**2 / ink.size, ink.size)  # A blank matches nothing.
        match = fft.irfft2(self._spectrum * fft.rfft2(ink, self.size).conj(), self.size)
        match = match[: len(spread), : spread.shape[1]]
        return np.abs(match) / np.sqrt(spread * (ink**2).sum())


def _inks(label):
    """How much ink each pixel would have, in each type."""
    if label in _ICONS:
        drawn = (shapes.icon(_ICONS[label], size, theme.INK) for size in _ICON_SIZES_PX)
    else:
        drawn = (text.render(label, style, theme.INK) for style in _STYLES)
    return (pygame.surfarray.array_alpha(each).astype(float) for each in drawn)
