"""Reading files: CPU time against a bare parser, and the memory for the start of 14 days.

Run `python -m benchmarks.files`.
"""

import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pydicom
import wfdb

from afscreen.recordings import open_recording, read_recording
from afscreen.recordings.file_screens import windows
from afscreen_device.patient import Rhythm, synthetic_ecg

FS = 250
HOUR = 3600 * FS
FORTNIGHT = 14 * 24 * HOUR


def cpu_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(3):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def compare(name: str, ours: Callable[[], object], peer: str, theirs: Callable[[], object]) -> None:
    ours_s = cpu_s(ours)
    print(f"{name}: {ours_s:.3g} s, {ours_s / cpu_s(theirs):.1f} times {peer}")


def write_wfdb(folder: Path, name: str, ecg_mv: np.ndarray, samples: int) -> str:
    np.rint(ecg_mv * 1000).astype("<i2").tofile(folder / f"{name}.dat")
    os.truncate(folder / f"{name}.dat", 2 * samples)
    header = f"{name} 1 {FS} {samples}\n{name}.dat 16 1000/mV 16 0 0 0 0 I\n"
    (folder / f"{name}.hea").write_text(header)
    return str(folder / name)


def main(folder: Path) -> None:
    ecg_mv = np.resize(synthetic_ecg(Rhythm.SINUS, 60).ecg_mv, HOUR)
    hour = write_wfdb(folder, "hour", ecg_mv, HOUR)
    compare("An hour of WFDB", lambda: read_recording(hour), "wfdb", lambda: wfdb.rdrecord(hour))

    table = folder / "hour.csv"
    np.savetxt(table, np.c_[np.arange(HOUR) / FS, ecg_mv], "%.3f", ",", header="time_s,ecg_mv")
    compare(
        "An hour of CSV",
        lambda: read_recording(table),
        "numpy.loadtxt",
        lambda: np.loadtxt(table, delimiter=","),
    )

    packets = folder / "packets.csv"
    rows = np.flatnonzero(np.repeat(np.random.default_rng(0).random(HOUR // 20) > 0.05, 20))
    np.savetxt(packets, np.c_[rows // 20 * 80, ecg_mv[rows]], "%d,%.3f", header="ms,ecg_mv")
    compare(
        "An hour of CSV in packets, 5% lost",
        lambda: read_recording(packets),
        "numpy.loadtxt",
        lambda: np.loadtxt(packets, delimiter=","),
    )

    cart = pydicom.examples.get_path("waveform")
    compare(
        "A 12-lead DICOM file",
        lambda: read_recording(cart),
        "pydicom",
        lambda: pydicom.dcmread(cart).waveform_array(0),
    )

    fortnight = write_wfdb(folder, "fortnight", ecg_mv, FORTNIGHT)
    for name, path in (("14 days of WFDB", fortnight), ("an hour of CSV", table)):
        tracemalloc.start()
        next(windows(open_recording(path)))
        print(f"The first 30 s of {name}: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
