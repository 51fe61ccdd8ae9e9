"""Draws p-wave.png, beside this file, from the synthetic patient."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from afscreen.analysis.pwave import PWave
from afscreen.analysis.pwave.beat_table import MS_PER_SAMPLE, R_COLUMN, ROW, BeatTable
from afscreen.analysis.pwave.measure import smooth_hump
from afscreen.analysis.pwave.outline import sinus_outline
from afscreen_device.patient import Rhythm, synthetic_ecg

BLUE, RED = "#1f5fa8", "#c0392b"
SPAN = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}

outline = sinus_outline(BeatTable.of(synthetic_ecg(Rhythm.SINUS, 300, seed=3).ecg_mv, 250))
assert outline
found, wave = PWave.of(outline), outline.wave_mv
length, top = found.duration_ms, wave.max()
time_ms = np.linspace(0, length, len(wave))

figure = Figure(figsize=(11, 4.2), layout="constrained")
beat, near = figure.subplots(1, 2, width_ratios=[1, 2])
beat.plot(ROW * MS_PER_SAMPLE, outline.beat_mv, color=BLUE)
ends_ms = (np.array([outline.onset, outline.offset]) - R_COLUMN) * MS_PER_SAMPLE
beat.axvspan(*ends_ms, color="0.9")
beat.set(title="The averaged beat", xlabel="ms from the R wave", ylabel="mV", xlim=(-350, 120))

near.plot(time_ms, wave, color=BLUE, linewidth=2)
near.axhline(0, color="0.6", linewidth=1)
label = f"Shape {found.shape:.2f}: the misfit of one smooth hump"
near.plot(time_ms, smooth_hump(wave), "--", color="0.4", label=label)
label = f"Energy ratio {found.energy_ratio:.2f}: the second half's share"
near.fill_between(time_ms, wave, where=time_ms >= length / 2, color=BLUE, alpha=0.15, label=label)
label = f"Inflection {found.inflection_ms:.0f} ms: the steepest fall"
near.plot(
    found.inflection_ms, np.interp(found.inflection_ms, time_ms, wave), "o", c=RED, label=label
)
near.annotate("", (0, -0.07 * top), (length, -0.07 * top), arrowprops=SPAN)
near.text(length / 2, -0.17 * top, f"Duration {length:.0f} ms", ha="center")
peak_ms = time_ms[wave.argmax()]
near.annotate("", (peak_ms, wave.min()), (peak_ms, top), arrowprops=SPAN)
near.text(peak_ms - 5, top / 4, f"Magnitude\n{found.magnitude_mv:.2f} mV", ha="right")
near.set(title="Its P wave, above the line that joins its ends", xlabel="ms from the onset")
near.set_ylim(-0.22 * top, 1.45 * top)
near.legend(loc="upper left", frameon=False)
for axes in (beat, near):
    axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).with_name("p-wave.png"), dpi=100)
