"""What the MAP monitor costs the Pi: `python benchmarks/map_monitor.py [DAYS]`.

The real job, driver and store follow a twin whose engine replays one minute of events at 75 bpm,
so that the model's own time is left out. The twin's half of each transfer is counted.
"""

import sys
import tempfile
import time
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil

from afscreen.daemon.job import Context
from afscreen.daemon.map import POLL_S, MapJob
from afscreen.protocol.map import MapStatus, StartMap
from afscreen.settings import Settings
from afscreen.store import Store
from afscreen.system.paths import Home
from afscreen_device.fpga import Fpga, twin
from afscreen_gateware.electrode import Phase, generate
from afscreen_gateware.model import Model

MINUTE_MS = 60_000
DAY_S = 86_400
SIGNAL = generate([Phase(125)]).counts
LEARNT = Model()
MINUTE = [event for event in LEARNT.feed(SIGNAL) if event.time_ms // MINUTE_MS == 1]


class Replay:
    initial, status = None, LEARNT.status

    def __init__(self, settings, initial, start_sample):
        self.sample_count, self._next = start_sample, 0

    def feed(self, counts):
        self.sample_count += len(counts)
        self.initial = LEARNT.initial
        while True:
            minute, place = divmod(self._next, len(MINUTE))
            time_ms = MINUTE[place].time_ms + (minute - 1) * MINUTE_MS
            if time_ms + 1200 > 2 * self.sample_count:
                return
            self._next += 1
            yield replace(MINUTE[place], time_ms=time_ms)


class AtOnce(Executor):
    def submit(self, work, /, *args):
        future = Future()
        future.set_result(work(*args))
        return future


def main(days):
    chip, now_s = twin.SimulatedFpga(), 0.0

    def cpu_share(duration_s, step_s, work):
        nonlocal now_s
        codes, began = np.zeros(round(step_s * 500), np.uint16), time.process_time()
        for _ in range(round(duration_s / step_s)):
            chip.convert(codes)
            now_s += step_s * 1.001
            work()
        return (time.process_time() - began) / duration_s

    fpga = Fpga(chip.transfer)
    peer = cpu_share(600, POLL_S, fpga.take_events)
    with tempfile.TemporaryDirectory() as folder, Store(Home(Path(folder)).store) as store:
        context = Context(Home(Path(folder)), Settings(), store, AtOnce(), lambda _: None)
        with closing(MapJob(context, fpga, lambda: now_s, lambda _: AtOnce())) as job:
            job.handlers()[StartMap](StartMap())
            job.step()
            ours = cpu_share(600, POLL_S, job.step)
            print(f"share of a core: {ours:.2%}; the peer's, reading and discarding: {peer:.2%}")
            print(f"ratio: {ours / peer:.1f}")
            for day in range(1, days + 1):
                cpu_share(DAY_S, 60, job.step)
                print(
                    f"day {day}: memory {psutil.Process().memory_info().rss / 1e6:.1f} MB, "
                    f"store {store.path.stat().st_size / 1e6:.1f} MB, "
                    f"events lost {context.state(MapStatus).lost_events}",
                    flush=True,
                )


if __name__ == "__main__":
    with patch.object(twin, "Model", Replay):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 14)
