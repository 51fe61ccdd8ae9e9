"""The analysis's speed in CPU time, beside sleepecg and NeuroKit2. Needs the `bench` extra.

Runs on mitdb and cinc2017 under AFSCREEN_DATA, or else on the synthetic patient. Exits 1 if a
ratio is over its limit.
"""

import os
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import neurokit2
import numpy as np
import sleepecg

from afscreen import detect_beats, read_recording, screen
from afscreen.analysis.quality import live_problem
from afscreen_device.patient import Rhythm, synthetic_ecg
from afscreen_gateware.common.arrays import Floats

SIGNALS = 12
HOLTER_FS = 360
HANDHELD_FS = 300


def signals(name: str, fs: int) -> list[Floats]:
    folder = Path(os.environ.get("AFSCREEN_DATA", "")) / name
    real = [read_recording(path).ecg_mv for path in sorted(folder.glob("*.hea"))[:SIGNALS]]
    whole = [ecg_mv[: 30 * fs].copy() for ecg_mv in real if len(ecg_mv) >= 30 * fs]
    return whole or [synthetic_ecg(Rhythm.SINUS, 30, fs, seed=n).ecg_mv for n in range(SIGNALS)]


def cpu_ms(job: Callable[[Floats], object], inputs: Sequence[Floats], rounds: int) -> float:
    """The mean over the inputs, in the quickest round."""
    job(inputs[0][: 30 * HOLTER_FS])
    times_s = []
    for _ in range(rounds):
        start_s = time.process_time()
        for ecg_mv in inputs:
            job(ecg_mv)
        times_s.append(time.process_time() - start_s)
    return 1000 * min(times_s) / len(inputs)


def main() -> int:
    warnings.simplefilter("ignore")  # NeuroKit2 has a good deal to say.
    holter, handheld = signals("mitdb", HOLTER_FS), signals("cinc2017", HANDHELD_FS)
    day = np.resize(np.concatenate(holter), 24 * 3600 * HOLTER_FS)

    def ours(ecg_mv: Floats) -> object:
        return detect_beats(ecg_mv, HOLTER_FS)

    def theirs(ecg_mv: Floats) -> object:
        return sleepecg.detect_heartbeats(ecg_mv, HOLTER_FS)

    day_ms = cpu_ms(ours, [day], 2)
    screen_ms = cpu_ms(lambda x: screen(x, HANDHELD_FS), handheld, 5)
    neurokit_ms = cpu_ms(lambda x: neurokit2.ecg_process(x, sampling_rate=HANDHELD_FS), handheld, 2)
    live_ms = cpu_ms(lambda x: live_problem(x, HANDHELD_FS), handheld, 5)
    rows = [
        ("detect_beats, 30 s / sleepecg", cpu_ms(ours, holter, 30), cpu_ms(theirs, holter, 30), 3),
        ("detect_beats, 24 h / sleepecg", day_ms, cpu_ms(theirs, [day], 2), 3),
        (
            "detect_beats, 24 h / 24 × 1 h",
            day_ms,
            24 * cpu_ms(ours, [day[: len(day) // 24]], 5),
            1.5,
        ),
        ("screen / neurokit2.ecg_process", screen_ms, neurokit_ms, 0.06),
        ("live_problem / screen", live_ms, screen_ms, 0.5),
    ]
    print(f"{'':32}{'ms':>10}{'against':>10}{'ratio':>8}{'limit':>8}")
    for name, ours_ms, other_ms, limit in rows:
        print(f"{name:32}{ours_ms:10.2f}{other_ms:10.2f}{ours_ms / other_ms:8.3f}{limit:8.2f}")
    return int(any(ours_ms > limit * other_ms for _, ours_ms, other_ms, limit in rows))


if __name__ == "__main__":
    sys.exit(main())
