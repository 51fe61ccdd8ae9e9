"""The look of everything that matplotlib draws."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib import font_manager

from afscreen.present import colours, font

#: The second has scripts that ours lacks, for patients' codes and files' names.
FAMILIES = [font.FAMILY, "DejaVu Sans"]

_STYLE = {
    "pdf.fonttype": 42,  # Text that can be searched and copied.
    "text.parse_math": False,  # A patient's code may hold dollar signs.
    "path.simplify": False,
    "path.snap": False,
    "font.family": FAMILIES,
    "font.size": 7,
    "text.color": colours.INK,
    "axes.edgecolor": colours.MUTED,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.labelcolor": colours.MUTED,
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.titlepad": 7,
    "grid.color": colours.LINE,
    "grid.linewidth": 0.3,
    "xtick.color": colours.MUTED,
    "ytick.color": colours.MUTED,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "legend.frameon": False,
}
#: matplotlib keeps its settings and fonts in globals.
_LOCK = threading.RLock()

# Ours go first, ahead of any other version of the font that this computer has.
for _bold in (False, True):
    font_manager.fontManager.ttflist.insert(
        0,
        font_manager.FontEntry(
            fname=str(font.font_file(_bold)),
            name=font.FAMILY,
            weight=700 if _bold else 400,
            size="scalable",
        ),
    )


@contextmanager
def house_style() -> Iterator[None]:
    """Make and save a figure inside this. The user's own settings could change the scale."""
    with _LOCK, matplotlib.style.context(["default", _STYLE]):
        yield
