"""Beat and rhythm annotations in WFDB's format."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray

from afscreen.analysis.decision import FAST_BPM, SLOW_BPM
from afscreen.analysis.result import MANY_EXTRA_BEATS, BeatKind
from afscreen.errors import AfscreenError
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen_gateware.common.arrays import Floats, Mask

_BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")
# Flutter is treated as AF in the clinic and as "other" in CinC 2017, so it is scored as neither.
_ATRIAL = {"AFIB", "AFL"}
#: The symbols of each kind of extra beat. As in ANSI/AAMI EC57, junctional ones count as atrial.
EXTRA_SYMBOLS = {BeatKind.ATRIAL: tuple("AaJS"), BeatKind.VENTRICULAR: tuple("Vr")}
# A window is in one of these groups if all of it has one of these rhythms.
_THROUGHOUT = {
    RhythmGroup.NOISE: {"NOISE"},
    RhythmGroup.VENTRICULAR_FIBRILLATION: {"VF", "VFIB"},
    RhythmGroup.VENTRICULAR_TACHYCARDIA: {"VT", "VFL"},
    RhythmGroup.AF: {"AFIB"},
    RhythmGroup.FLUTTER: {"AFL"},
}
_PACED = {"P", "PM"}
_SINUS = {"N", "NSR", "SBR"}


@dataclass(frozen=True, eq=False)
class Annotations:
    """Beats, whether each is a normal one, and the rhythm that starts at each of `changes_s`.

    `symbols` has each beat's annotation code, and is empty where nobody typed the beats.
    """

    beats_s: Floats
    normal: Mask
    changes_s: Floats
    rhythms: tuple[str, ...]
    symbols: NDArray[np.str_] = field(default_factory=lambda: np.empty(0, dtype=str))

    def beats_in(self, start_s: float, stop_s: float) -> Floats:
        return self.beats_s[self._beats(start_s, stop_s)]

    def symbols_in(self, start_s: float, stop_s: float) -> NDArray[np.str_]:
        return self.symbols[self._beats(start_s, stop_s)]

    def extra_beats(self, start_s: float, stop_s: float) -> dict[BeatKind, int]:
        """How many there are of each kind; empty where nobody typed the beats."""
        symbols = self.symbols_in(start_s, stop_s)
        counts = {kind: int(np.isin(symbols, own).sum()) for kind, own in EXTRA_SYMBOLS.items()}
        return counts if len(symbols) else {}

    def rhythms_in(self, start_s: float, stop_s: float) -> set[str]:
        first, last = np.searchsorted(self.changes_s, [start_s, stop_s], side="right")
        return set(self.rhythms[max(first - 1, 0) : last])

    def has_countable_beats(self, start_s: float, stop_s: float) -> bool:
        """Ventricular flutter has no beats to find; ANSI/AAMI EC57 leaves it out too."""
        return len(self.beats_s) > 0 and "VFL" not in self.rhythms_in(start_s, stop_s)

    def label(self, start_s: float, stop_s: float) -> Label | None:
        """The class of a window; None if it has flutter, AF in part only, or no rhythm label."""
        rhythms = self.rhythms_in(start_s, stop_s)
        if rhythms == {"AFIB"}:
            return Label.AF
        if rhythms == {"NOISE"}:
            return Label.NOISY
        if not rhythms or rhythms & _ATRIAL:
            return None
        normal = self.normal[self._beats(start_s, stop_s)]
        rate_bpm = 60 * len(normal) / (stop_s - start_s)
        plain = rhythms == {"N"} and normal.all() and SLOW_BPM <= rate_bpm <= FAST_BPM
        return Label.NORMAL if plain else Label.OTHER

    def group(self, start_s: float, stop_s: float) -> RhythmGroup | None:
        """The rhythm of a window; None if it has AF or flutter in part, or no rhythm label."""
        rhythms = self.rhythms_in(start_s, stop_s)
        whole = [group for group, names in _THROUGHOUT.items() if rhythms and rhythms <= names]
        if whole or not rhythms or rhythms & _ATRIAL:
            return whole[0] if whole else None
        extra = self.extra_beats(start_s, stop_s)
        if rhythms & _PACED:
            return RhythmGroup.PACED
        if extra.get(BeatKind.ATRIAL, 0) >= MANY_EXTRA_BEATS:
            return RhythmGroup.ATRIAL_EXTRA_BEATS
        if extra.get(BeatKind.VENTRICULAR, 0) >= MANY_EXTRA_BEATS:
            return RhythmGroup.VENTRICULAR_EXTRA_BEATS
        return RhythmGroup.SINUS if rhythms <= _SINUS else RhythmGroup.OTHER

    def _beats(self, start_s: float, stop_s: float) -> slice:
        return slice(*np.searchsorted(self.beats_s, [start_s, stop_s]))


def read_annotations(record: Path, extension: str = "atr") -> Annotations:
    """Read a record's annotations. Beats come from its `.qrs` file if these hold none."""
    try:
        marks = wfdb.rdann(str(record.absolute()), extension)
        times_s = marks.sample / marks.fs
    except (ValueError, IndexError, TypeError):
        raise AfscreenError(f"{record}.{extension} is not a WFDB annotation file") from None
    symbols = np.array(marks.symbol, dtype=str)
    is_beat = np.isin(symbols, _BEAT_SYMBOLS)
    beats_s, normal = times_s[is_beat], symbols[is_beat] == "N"
    typed = symbols[is_beat] if extension != "qrs" else symbols[:0]
    if not is_beat.any() and extension != "qrs" and Path(f"{record}.qrs").is_file():
        unaudited = read_annotations(record, "qrs")
        beats_s, normal = unaudited.beats_s, unaudited.normal
    changes = [index for index, note in enumerate(marks.aux_note) if note.startswith("(")]
    rhythms = tuple(marks.aux_note[index].strip("(\0 ") for index in changes)
    return Annotations(beats_s, normal, times_s[changes], rhythms, typed)
