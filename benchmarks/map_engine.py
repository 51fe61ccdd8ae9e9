"""The MAP engine's clocks a sample against real time, and with --cells its size by module.

Clocks are counted in the compiled SoC, so they do not depend on the machine. The peer for the
simulator's speed is the integer model on the same samples.
"""

import argparse
import contextlib
import json
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from afscreen_gateware import registers, toolchain
from afscreen_gateware.bitstream import ICE40_SYNTHESIS
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.microcode.compiler import compile_program
from afscreen_gateware.microprogram import manager
from afscreen_gateware.model import Model
from afscreen_gateware.parameters import STEP
from afscreen_gateware.simulation import SimulatedSoC
from afscreen_gateware.wire import Link

REAL_TIME_CLOCKS = 12_000_000 // registers.SAMPLE_RATE_HZ
SECONDS = 40


def scenes() -> dict[str, NDArray[np.uint8]]:
    phases = {
        "75 bpm": [Phase(SECONDS)],
        "AF at 600 bpm": [fibrillation(SECONDS, 600)],
        "lost lead": [Phase(SECONDS, lead_off=True)],
    }
    traces = {name: generate(each).counts for name, each in phases.items()}
    # Full of rises that have to be examined and turned down.
    noise = np.random.default_rng(0).normal(0, 12, SECONDS * registers.SAMPLE_RATE_HZ)
    noise = 128 + np.convolve(noise, np.hanning(16), "same")
    traces["low-pass noise"] = np.clip(noise, 0, 255).astype(np.uint8)
    return traces


def clocks_by_step(counts: NDArray[np.uint8]) -> NDArray[np.int64]:
    """From each step's push until `idle` is read as 1: an overestimate by up to two reads."""
    soc = SimulatedSoC()
    link = Link(soc.transfer)
    link.write(registers.SOURCE.address, registers.Source.PUSHED)
    link.write(registers.RESTART.address, registers.Restart.NEW_PATIENT)
    clocks = []
    for step in counts[: len(counts) // STEP * STEP].reshape(-1, STEP):
        link.push(step.tobytes())
        start = soc.clocks
        while link.read(registers.IDLE.address) == [0]:
            pass
        clocks.append(soc.clocks - start)
    return np.array(clocks)


def print_clocks() -> None:
    print(
        f"{'clocks a sample':16} {'mean':>6} {'margin':>7} "
        f"{'worst step':>11} {'margin':>7} {'backlog':>8}"
    )
    SimulatedSoC()
    simulator_s = model_s = 0.0
    for name, counts in scenes().items():
        start = time.process_time()
        clocks = clocks_by_step(counts)
        middle = time.process_time()
        Model().feed(counts)
        simulator_s += middle - start
        model_s += time.process_time() - middle
        mean, worst = clocks.mean() / STEP, clocks.max() / STEP
        print(
            f"{name:16} {mean:6.0f} {REAL_TIME_CLOCKS / mean:6.0f}x "
            f"{worst:11.0f} {REAL_TIME_CLOCKS / worst:6.1f}x "
            f"{clocks.max() / REAL_TIME_CLOCKS:8.1f}"
        )
    print(f"Real time is {REAL_TIME_CLOCKS:,}; the queue holds {registers.QUEUE_SAMPLES} samples.")
    print(f"The simulator took {simulator_s / model_s:.0f} times the model's CPU time.")


def print_cells() -> None:
    """Synthesise each module alone for the iCE40, with all of its public signals as ports."""
    with toolchain.quiet_litex():
        from litex.gen.fhdl import verilog
        from migen import ClockDomain, Record, Signal

        from afscreen_gateware.hardware import platforms

        def signals(value: object) -> set[Signal]:
            if isinstance(value, Record):
                return set(value.flatten())
            if isinstance(value, dict):
                return set(value.values())
            return {value} if isinstance(value, Signal) else set()

        soc = platforms.on_bare_pins()
    engine = soc.engine
    modules = {name: getattr(soc, name) for name in ("sampler", "bridge", "leds")}
    units = "queue front_end buffer scanner line_fit correlator median detector manager fifo"
    modules |= {name: getattr(engine, name) for name in units.split()}
    pads = {"sampler": "adc", "bridge": "host"}
    print(f"{'module':12} {'LUTs':>5} {'flip-flops':>10} {'block RAMs':>10} {'DSPs':>5}")
    for name, module in modules.items():
        module.clock_domains.cd_sys = domain = ClockDomain("sys")
        public = [value for key, value in vars(module).items() if not key.startswith("_")]
        if name in pads:
            public.append(soc.platform.lookup_request(pads[name]))
        ports = {domain.clk, domain.rst}.union(*map(signals, public))
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            verilog.convert(module, ports, platform=soc.platform).write("top.v")
            script = ["read_verilog top.v", ICE40_SYNTHESIS, "tee -o cells.json stat -json"]
            toolchain.yosys(script, Path())
            cells = Counter(
                json.loads(Path("cells.json").read_text())["design"]["num_cells_by_type"]
            )
        flip_flops = sum(count for kind, count in cells.items() if kind.startswith("SB_DFF"))
        print(
            f"{name:12} {cells['SB_LUT4']:5} {flip_flops:10} "
            f"{cells['SB_RAM40_4K']:10} {cells['SB_MAC16']:5}"
        )
    print("Instructions of microcode:", compile_program(manager.main).words_by_module)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", action="store_true", help="size by module, in place of clocks")
    print_cells() if parser.parse_args().cells else print_clocks()
