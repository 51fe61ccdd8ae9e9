"""`afscreen risk` on 24 hours of ECG, in CPU time and peak memory. Needs the `bench` extra.

The day is made of afpdb's records under AFSCREEN_DATA, or else of the synthetic patient; a second
day is all AF, the slowest case. The peer is NeuroKit2, asked only for beats and the same HRV
values, on a sample of the windows. Exits 1 if a limit is passed.
"""

import sys
import time
import warnings

import neurokit2
import numpy as np
from whole_command import DAY_S, FS, holter_mv, run_on

from afscreen.analysis.risk.result import STEP_S, WINDOW_S
from afscreen_device.patient import Rhythm, synthetic_ecg
from afscreen_gateware.common.arrays import Floats

WINDOWS = (DAY_S - WINDOW_S) // STEP_S + 1
PEER_WINDOWS = 12
MAX_CPU_S = 60
MAX_MB = 500


def peer_cpu_s(ecg_mv: Floats) -> float:
    starts = np.linspace(0, len(ecg_mv) - WINDOW_S * FS, PEER_WINDOWS).astype(int)
    began_s = time.process_time()
    for start in starts:
        clean = neurokit2.ecg_clean(ecg_mv[start : start + WINDOW_S * FS], FS)
        peaks = neurokit2.ecg_findpeaks(clean, FS)["ECG_R_Peaks"]
        neurokit2.hrv_time(peaks, FS)
        neurokit2.hrv_frequency(peaks, FS)
        neurokit2.entropy_approximate(np.diff(peaks))
    return (time.process_time() - began_s) * WINDOWS / PEER_WINDOWS


def main() -> int:
    warnings.simplefilter("ignore")  # NeuroKit2 has a good deal to say.
    within = True
    for name, ecg_mv in (("Holter", holter_mv()), ("AF", synthetic_ecg(Rhythm.AF, 1800).ecg_mv)):
        run = run_on(ecg_mv, DAY_S, "risk")
        if run.lines != WINDOWS:
            sys.exit("the command did not give a window a minute")
        cpu_s, peak_mb = run.cpu_s, run.peak_mb
        ratio = cpu_s / peer_cpu_s(ecg_mv)
        print(f"24 h of {name}: {cpu_s:.1f} s ({ratio:.2f} of NeuroKit2's), {peak_mb:.0f} MB")
        within &= cpu_s < MAX_CPU_S and peak_mb < MAX_MB
    return int(not within)


if __name__ == "__main__":
    sys.exit(main())
