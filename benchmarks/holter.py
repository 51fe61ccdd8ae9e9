"""`afscreen holter` on a day of ECG, against `afscreen screen --all` on the same file.

The day is made of afpdb's records under AFSCREEN_DATA, or else of the synthetic patient. To save
time the peer is run on two lengths of its start, and its cost for a day is worked out from those.
`--peer FOLDER` takes the peer from another checkout, such as the first release's. Exits 1 if a
limit is passed.
"""

import argparse
import os
import sys
from pathlib import Path

from whole_command import DAY_S, holter_mv, run_on

HOUR_S = 3600
MAX_RATIO = 1 / 3
# A day may take this much more memory than its first hours.
MAX_GROWTH = 1.1
PACKAGE_FOLDERS = ("firmware", "device", "gateware", "ui")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, metavar="FOLDER")
    checkout = parser.parse_args().peer
    path = os.pathsep.join(str(checkout / name) for name in PACKAGE_FOLDERS) if checkout else None
    ecg_mv = holter_mv()
    hours, day = (run_on(ecg_mv, length_s, "holter") for length_s in (6 * HOUR_S, DAY_S))
    short_s, long_s = 30, 6 * HOUR_S
    short, long = (
        run_on(ecg_mv, s, "screen", "--all", python_path=path) for s in (short_s, long_s)
    )
    peer_s = short.cpu_s + (long.cpu_s - short.cpu_s) * (DAY_S - short_s) / (long_s - short_s)
    ratio = day.cpu_s / peer_s
    print(f"24 h: {day.cpu_s:.1f} s, {ratio:.2f} of screen --all's {peer_s:.1f} s")
    print(f"Peak memory: {day.peak_mb:.0f} MB for 24 h, {hours.peak_mb:.0f} MB for 6 h")
    return int(ratio > MAX_RATIO or day.peak_mb > MAX_GROWTH * hours.peak_mb)


if __name__ == "__main__":
    sys.exit(main())
