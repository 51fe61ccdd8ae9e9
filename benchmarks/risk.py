"""`afscreen risk` on 24 hours of ECG, in CPU time and peak memory. Needs the `bench` extra.

The day is made of afpdb's records under AFSCREEN_DATA, or else of the synthetic patient; a second
day is all AF, the slowest case. The peer is NeuroKit2, asked only for beats and the same HRV
values, on a sample of the windows. Exits 1 if a limit is passed.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import neurokit2
import numpy as np

from afscreen import read_recording
from afscreen.analysis.risk.result import STEP_S, WINDOW_S
from afscreen_device.patient import Rhythm, synthetic_ecg
from afscreen_gateware.common.arrays import Floats, resampled

FS = 250
DAY_S = 24 * 3600
WINDOWS = (DAY_S - WINDOW_S) // STEP_S + 1
PEER_WINDOWS = 12
MAX_CPU_S = 60
MAX_MB = 500
# A child's own peak: the one that getrusage gives starts from its parent's.
COMMAND = """
import atexit, sys, time
from afscreen_cli.main import main
peak_kb = lambda: open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
atexit.register(lambda: print(time.process_time(), peak_kb(), file=sys.stderr))
main()
"""


def holter_mv() -> Floats:
    headers = sorted(Path(os.environ.get("AFSCREEN_DATA", ""), "afpdb").glob("???.hea"))[::2]
    parts = [resampled(each.ecg_mv, each.fs, FS) for each in map(read_recording, headers)]
    return np.concatenate(parts or [synthetic_ecg(Rhythm.EXTRA_BEATS, 1800, FS).ecg_mv])


def ours(ecg_mv: Floats) -> tuple[float, float]:
    """CPU seconds and megabytes of the whole command, start-up and reading included."""
    with tempfile.TemporaryDirectory() as folder:
        day = np.resize(np.rint(200 * ecg_mv).astype("<i2"), DAY_S * FS)
        day.tofile(Path(folder, "day.dat"))
        header = Path(folder, "day.hea")
        header.write_text(f"day 1 {FS} {len(day)}\nday.dat 16 200/mV 16 0\n")
        command = [sys.executable, "-c", COMMAND, "risk", str(header), "--json"]
        run = subprocess.run(command, capture_output=True, text=True, check=True, timeout=1800)
    if len(run.stdout.splitlines()) != WINDOWS:
        sys.exit("the command did not give a window a minute")
    cpu_s, peak_kb = run.stderr.split()[-2:]
    return float(cpu_s), int(peak_kb) * 1024 / 1e6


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
        cpu_s, peak_mb = ours(ecg_mv)
        ratio = cpu_s / peer_cpu_s(ecg_mv)
        print(f"24 h of {name}: {cpu_s:.1f} s ({ratio:.2f} of NeuroKit2's), {peak_mb:.0f} MB")
        within &= cpu_s < MAX_CPU_S and peak_mb < MAX_MB
    return int(not within)


if __name__ == "__main__":
    sys.exit(main())
