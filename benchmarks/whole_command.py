"""Running a command on hours of ECG in a process of its own, for `risk.py` and `holter.py`."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from afscreen import read_recording
from afscreen_device.patient import Rhythm, synthetic_ecg
from afscreen_gateware.common.arrays import Floats, resampled

FS = 250
DAY_S = 24 * 3600
# A child's own peak: the one that getrusage gives starts from its parent's.
_COMMAND = """
import atexit, sys, time
from afscreen_cli.main import main
peak_kb = lambda: open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
atexit.register(lambda: print(time.process_time(), peak_kb(), file=sys.stderr))
main()
"""


@dataclass(frozen=True)
class Run:
    """Of the whole command, start-up and reading included."""

    cpu_s: float
    peak_mb: float
    lines: int


def holter_mv() -> Floats:
    headers = sorted(Path(os.environ.get("AFSCREEN_DATA", ""), "afpdb").glob("[np]??.hea"))[::2]
    parts = [resampled(each.ecg_mv, each.fs, FS) for each in map(read_recording, headers)]
    return np.concatenate(parts or [synthetic_ecg(Rhythm.EXTRA_BEATS, 1800, FS).ecg_mv])


def run_on(ecg_mv: Floats, length_s: int, *command: str, python_path: str | None = None) -> Run:
    """The signal is cut or repeated to that length, and given to the command as a WFDB record."""
    environment = {**os.environ, "PYTHONPATH": python_path} if python_path else None
    with tempfile.TemporaryDirectory() as folder:
        counts = np.resize(np.rint(200 * ecg_mv).astype("<i2"), length_s * FS)
        counts.tofile(Path(folder, "day.dat"))
        header = Path(folder, "day.hea")
        header.write_text(f"day 1 {FS} {len(counts)}\nday.dat 16 200/mV 16 0\n")
        args = [sys.executable, "-c", _COMMAND, *command, str(header), "--json"]
        run = subprocess.run(
            args, capture_output=True, text=True, check=True, timeout=3600, env=environment
        )
    cpu_s, peak_kb = run.stderr.split()[-2:]
    return Run(float(cpu_s), int(peak_kb) * 1024 / 1e6, len(run.stdout.splitlines()))
