"""Real beats, and what lies between them, cut out of ECGs to be laid on any timing."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from afscreen.analysis.beats import find_beats
from afscreen.analysis.conditioning import FS, condition
from afscreen.analysis.dominant import WIDE_QRS, DominantShapes
from afscreen.analysis.network import Network
from afscreen.analysis.pwave.beat_table import detrended
from afscreen.analysis.samples import median
from afscreen.analysis.shape import span, unit_rows
from afscreen.training.augment import stretched
from afscreen_gateware.common.arrays import Floats, Indices, Mask

# At shorter intervals the T wave runs into the next P wave, and the two can't be cut apart.
MIN_RR_S = 0.68
# The QRS complex is where the leads together move at this share of their fastest.
QRS_SLOPE_SHARE = 0.1
WIDE_QRS_S = 0.15
#: A usual QRS complex is over this many samples after its tip.
QRS_END = round(0.07 * FS)
# A beat whose twelve leads correlate less than this with the usual beat's is not conducted.
OTHER_ORIGIN = 0.75
# The trace between beats starts this long after one, and stops short of the next one's P wave, or
# in AF of its QRS complex. With less of it than the last figure, it would be seen to repeat.
AFTER_QRS_S, BEFORE_P_S, BEFORE_QRS_S, MIN_BETWEEN_S = 0.1, 0.32, 0.07, 2.5
_FADE = round(0.016 * FS)
_AROUND = span(-400, 600)
_CENTRE = -_AROUND[0]


@dataclass(frozen=True, eq=False)
class Complex:
    """A QRS complex and its T wave, a row for each lead. It starts and ends at zero.

    Attributes:
        tip: The sample at which a detector puts the beat.
        rr_s: The interval that it was recorded at, which sets the length of its T wave.
    """

    leads_mv: Floats
    tip: int
    rr_s: float
    wide: bool


@dataclass(frozen=True, eq=False)
class Heart:
    """One patient's usual beat. `p_waves_mv` end where the QRS complex starts."""

    patient: str
    p_waves_mv: Floats
    beat: Complex

    def widened(self, factor: float) -> "Heart":
        """As a bundle branch block would make it: a longer QRS complex, and a taller T wave."""
        beat, end = self.beat, self.beat.tip + QRS_END
        qrs_mv = np.array([stretched(mv[: end + 1], factor) for mv in beat.leads_mv])
        t_waves_mv = beat.leads_mv[:, end:]
        leads_mv = np.hstack([qrs_mv, t_waves_mv + (factor - 1) * _levelled(t_waves_mv)])
        return replace(self, beat=Complex(leads_mv, round(beat.tip * factor), beat.rr_s, wide=True))


@dataclass(frozen=True, eq=False)
class Background:
    """What is left between the beats when their own waves are taken away: noise, and in AF the
    fibrillatory waves. `qrs_mv` is the usual QRS complex, to give it a scale."""

    patient: str
    leads_mv: Floats
    qrs_mv: Floats


@dataclass(frozen=True, eq=False)
class AllLeads:
    """Every lead of an ECG, filtered, with its beats and each one's likeness to the usual beat."""

    clean_mv: Floats
    beats: Indices
    likeness: Floats

    @classmethod
    def of(cls, leads_mv: Floats, detector: Network) -> "AllLeads | None":
        """None if it has too few beats to tell the usual one."""
        clean_mv = np.array(
            [condition(lead / _fit(lead)).clean_mv * _fit(lead) for lead in leads_mv]
        )
        steepest = clean_mv[np.quantile(np.abs(np.diff(clean_mv)), 0.99, axis=1).argmax()]
        beats = find_beats(steepest, FS, detector)
        if len(beats) < 5:
            return None
        shapes = DominantShapes.find(steepest, beats)
        complexes = clean_mv.take(shapes.beats[:, None] + WIDE_QRS, axis=1, mode="clip")
        rows = unit_rows(np.hstack(list(complexes)))
        return cls(clean_mv, shapes.beats, rows @ unit_rows(median(rows[shapes.members])))

    def heart(self, patient: str) -> Heart | None:
        """Of a rhythm that has P waves. None unless they stand clear of the T waves."""
        rr_s = float(median(np.diff(self.beats))) / FS
        usual = self._around(self.likeness > 0.95)
        if rr_s < MIN_RR_S or len(usual) < 4:
            return None
        beat_mv = median(usual)
        beat = _complex(beat_mv, min(0.56, rr_s - 0.28), rr_s)
        onset = _CENTRE - beat.tip
        start = max(onset - round(0.28 * FS), _CENTRE - round((rr_s - 0.44) * FS), 0)
        return Heart(patient, _levelled(beat_mv[:, start : onset + 1]), beat)

    def ventricular_beats(self, patient: str) -> list[Heart]:
        """Up to two, from an ECG in which a cardiologist saw some. They have no P wave."""
        return [
            Heart(patient, beat_mv[:, :0], _complex(beat_mv, 0.48, 0.8))
            for beat_mv in self._around(self.likeness < OTHER_ORIGIN)[:2]
        ]

    def background(self, patient: str, in_af: bool) -> Background | None:
        """None if too little lies between beats of the usual shape."""
        usual = self.likeness > 0.9
        pairs = np.flatnonzero(usual[:-1] & usual[1:])
        starts = self.beats[pairs] + round(AFTER_QRS_S * FS)
        stops = self.beats[pairs + 1] - round((BEFORE_QRS_S if in_af else BEFORE_P_S) * FS)
        pieces = [self.clean_mv[:, a:b] for a, b in zip(starts, stops, strict=True) if b - a > 20]
        lengths = np.sort([piece.shape[1] for piece in pieces])
        if len(pieces) < 5 or lengths.sum() < MIN_BETWEEN_S * FS:
            return None
        # The T wave is the mean of the pieces, as far as five of them reach.
        reach = lengths[-5]
        sums, counts = np.zeros((len(self.clean_mv), reach)), np.zeros(reach)
        for piece in pieces:
            sums[:, : piece.shape[1]] += piece[:, :reach]
            counts[: piece.shape[1]] += 1
        t_wave_mv = sums / counts
        left = [_faded(piece[:, :reach] - t_wave_mv[:, : piece.shape[1]]) for piece in pieces]
        qrs_mv = self.clean_mv.take(self.beats[usual, None] + WIDE_QRS, axis=1, mode="clip")
        return Background(patient, np.hstack(left), qrs_mv.mean(axis=1))

    def _around(self, chosen: Mask) -> Floats:
        """The leads around each chosen beat that is not cut off by an end of the record."""
        whole = (self.beats >= _CENTRE) & (self.beats + _AROUND[-1] < self.clean_mv.shape[1])
        return self.clean_mv[:, self.beats[chosen & whole, None] + _AROUND].swapaxes(0, 1)


def _fit(lead_mv: Floats) -> float:
    """What to divide a lead by so that `condition` sees nothing at the device's rails."""
    return float(np.nanmax(np.abs(lead_mv), initial=0.1))


def _complex(beat_mv: Floats, length_s: float, rr_s: float) -> Complex:
    slope = ndimage.maximum_filter1d(np.linalg.norm(np.gradient(beat_mv, axis=1), axis=0), 3)
    reach = round(0.14 * FS)
    near = slope[_CENTRE - reach : _CENTRE + reach + 1]
    still = near < QRS_SLOPE_SHARE * near.max()
    still[0] = still[-1] = True
    still[reach - 3 : reach + 4] = False
    before, after = int(still[reach::-1].argmax()), int(still[reach:].argmax())
    leads_mv = _levelled(beat_mv[:, _CENTRE - before : _CENTRE + round(length_s * FS)])
    return Complex(leads_mv, before, rr_s, wide=(before + after) / FS > WIDE_QRS_S)


def _faded(waves_mv: Floats) -> Floats:
    """Less its slope, and brought to zero at both ends so that it can be joined to another."""
    from_end = np.minimum(np.arange(waves_mv.shape[1]), np.arange(waves_mv.shape[1])[::-1])
    return detrended(waves_mv) * np.minimum((from_end + 0.5) / _FADE, 1)


def _levelled(waves_mv: Floats) -> Floats:
    """Less the straight line between each lead's two ends."""
    return waves_mv - np.linspace(waves_mv[:, 0], waves_mv[:, -1], waves_mv.shape[1], axis=1)
