"""CPU time and memory of `afscreen daemon` over one screen in real time.

The peer, run at the same time, is the least a recorder can be: pyserial reading the same frames
one at a time and throwing them away. The sensor twins and the client are not counted.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import psutil

from afscreen.protocol.base import Event
from afscreen.protocol.client import Client
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen
from afscreen.protocol.system import SensorStatus
from afscreen.system.paths import Home
from afscreen_device.ecg.twin import SimulatedSensor
from afscreen_device.patient import SimulatedPatient

PEER = "import serial, sys\nport = serial.Serial(sys.argv[1])\nwhile True: port.read(8)"
TIMEOUT_S = 120


def wait_for(client: Client, wanted: Callable[[Event], bool]) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while not any(map(wanted, client.poll())):
        if time.monotonic() > deadline:
            sys.exit("the daemon did not get there")
        time.sleep(0.02)


def cpu_s(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def peak_mb(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def start(stack: ExitStack, *arguments: str, touching: bool = True) -> psutil.Process:
    """Run Python on `arguments` and the port of a new twin."""
    patient = SimulatedPatient()
    patient.touching = touching
    sensor = stack.enter_context(SimulatedSensor(patient))
    child = stack.enter_context(subprocess.Popen([sys.executable, *arguments, str(sensor.port)]))
    stack.callback(child.terminate)
    return psutil.Process(child.pid)


def main() -> None:
    with ExitStack() as stack:
        os.environ["AFSCREEN_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        both = [start(stack, "-m", "afscreen_cli", "daemon", "--port"), start(stack, "-c", PEER)]
        client = stack.enter_context(closing(Client(Home.default().socket)))
        wait_for(client, lambda event: isinstance(event, SensorStatus) and event.ready)

        began, before = time.monotonic(), [cpu_s(process) for process in both]
        client.send(StartScreen())
        wait_for(client, lambda e: isinstance(e, ScreenProgress) and e.phase is Phase.DONE)
        elapsed_s = time.monotonic() - began
        cpu = [100 * (cpu_s(p) - used) / elapsed_s for p, used in zip(both, before, strict=True)]
        memory = [peak_mb(process) for process in both]

    print(f"{'':12}{'daemon':>10}{'pyserial':>10}{'ratio':>8}")
    for name, (ours, peer) in {"% of a core": cpu, "peak MB": memory}.items():
        print(f"{name:12}{ours:10.1f}{peer:10.1f}{ours / peer:8.1f}")


if __name__ == "__main__":
    main()
