"""CPU time to draw one frame of each screen, against a budget and against a peer.

The peer is pygame alone, blending one translucent picture over the whole display. Run it from
the checkout's root: `python -m benchmarks.ui_frame`.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial

import pygame

from afscreen.protocol.screening import SCREEN_S, Phase, ScreenProgress, Trace
from afscreen_ui.runtime.app import FRAMES_PER_S
from tests.ui import gallery
from tests.ui.harness import Ui, trace

BUDGET_MS = 5.0
FRAMES = 100


def cpu_ms(frame: Callable[[], object], count: int = FRAMES) -> list[float]:
    times_ms = []
    for _ in range(count):
        began_s = time.thread_time()
        frame()
        times_ms.append(1000 * (time.thread_time() - began_s))
    return times_ms


def whole_recording_ms() -> list[float]:
    """Every frame of a screen, each with new samples and a new countdown to decode and draw."""
    ui, ecg = Ui(), trace(SCREEN_S, irregular=True)
    step = round(ecg.fs / FRAMES_PER_S)
    times_ms = []
    for start in range(0, len(ecg.ecg_mv), step):
        ui.daemon.publish(
            ScreenProgress(Phase.RECORDING, elapsed_s=round(start / ecg.fs, 1)),
            Trace(ecg.ecg_mv[start : start + step], ecg.fs),
        )
        times_ms += cpu_ms(ui.look, 1)
    return times_ms


def main() -> int:
    veil = pygame.Surface((800, 480), pygame.SRCALPHA)
    veil.fill((0, 0, 0, 128))
    peer_ms = statistics.median(cpu_ms(partial(pygame.Surface(veil.size).blit, veil)))
    runs = {"a whole recording": whole_recording_ms()}
    runs |= {name: cpu_ms(gallery.visit(name).look) for name in gallery.SCENES}

    print(f"{'screen':28}{'median ms':>10}{'95% ms':>8}{'× peer':>8}")
    worst_ms = 0.0
    for name, times_ms in runs.items():
        median_ms, high_ms = statistics.median(times_ms), statistics.quantiles(times_ms, n=20)[-1]
        worst_ms = max(worst_ms, high_ms)
        print(f"{name:28}{median_ms:10.2f}{high_ms:8.2f}{median_ms / peer_ms:8.1f}")
    print(f"peer {peer_ms:.2f} ms; slowest 95th percentile {worst_ms:.2f} ms of {BUDGET_MS:.0f}")
    return int(worst_ms >= BUDGET_MS)


if __name__ == "__main__":
    raise SystemExit(main())
