"""CPU time of the UI and the daemon while the device lies on a desk, against a budget and a peer.

The peer, run at the same time, is the least that each could be: pygame showing one unchanging
picture 30 times a second, and pyserial throwing the same frames away. Both windows are on
$DISPLAY. Run it from the checkout's root: `xvfb-run python -m benchmarks.idle`.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing

import psutil
import pygame

from afscreen.protocol.client import Client
from afscreen.protocol.system import SensorStatus
from afscreen.system.paths import Home
from afscreen_ui.runtime.app import App
from afscreen_ui.runtime.display import has_display
from benchmarks.daemon import PEER, cpu_s, start, wait_for

BUDGET_PERCENT = 3.0
SETTLE_S = 15
MEASURE_S = 60

PEER_WINDOW = """
import pygame
window, pace = pygame.display.set_mode((800, 480)), pygame.Clock()
while True: pygame.event.get(), window.fill("white"), pygame.display.flip(), pace.tick(30)
"""


def start_window(stack: ExitStack, *arguments: str) -> psutil.Process:
    child = stack.enter_context(subprocess.Popen([sys.executable, *arguments]))
    stack.callback(child.kill)
    return psutil.Process(child.pid)


def frames_to_answer(client: Client) -> int:
    """How many turns of an idle UI pass between a press and a change on the display."""
    app = App(client)
    for _ in range(30):
        app.turn()
        time.sleep(1 / 30)
    window = pygame.display.get_surface()
    button = app.shell.draw(window.copy()).targets[0].box
    before = pygame.image.tobytes(window.subsurface(button), "RGB")
    press = {"pos": button.center, "button": pygame.BUTTON_LEFT, "touch": False}
    pygame.event.post(pygame.Event(pygame.MOUSEBUTTONDOWN, press))
    for turns in range(1, 30):
        app.turn()
        if pygame.image.tobytes(window.subsurface(button), "RGB") != before:
            return turns
        time.sleep(1 / 30)
    sys.exit("the UI never answered")


def main() -> int:
    if not has_display():
        sys.exit("This needs a display: run it under xvfb-run.")
    with ExitStack() as stack:
        os.environ["AFSCREEN_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        processes = {
            "daemon": start(stack, "-m", "afscreen_cli", "daemon", "--port", touching=False),
            "pyserial": start(stack, "-c", PEER, touching=False),
            "UI": start_window(stack, "-m", "afscreen_cli", "ui"),
            "pygame": start_window(stack, "-c", PEER_WINDOW),
        }
        with closing(Client(Home.default().socket)) as client:
            wait_for(client, lambda event: isinstance(event, SensorStatus) and event.ready)
        time.sleep(SETTLE_S)
        before = {name: cpu_s(process) for name, process in processes.items()}
        time.sleep(MEASURE_S)
        used = {name: 100 * (cpu_s(p) - before[name]) / MEASURE_S for name, p in processes.items()}
        with closing(Client(Home.default().socket)) as client:
            frames = frames_to_answer(client)

    total = used["daemon"] + used["UI"]
    print(f"{'% of a core':12}{'ours':>8}{'peer':>8}{'ratio':>8}")
    for name, ours, peer in (
        ("daemon", used["daemon"], used["pyserial"]),
        ("UI", used["UI"], used["pygame"]),
        ("together", total, used["pyserial"] + used["pygame"]),
    ):
        print(f"{name:12}{ours:8.2f}{peer:8.2f}{ours / peer:8.2f}")
    print(f"budget {BUDGET_PERCENT:g} %; a touch is answered in frame {frames}")
    return int(total >= BUDGET_PERCENT or frames > 1)


if __name__ == "__main__":
    raise SystemExit(main())
