"""Builds a board's bitstream with Yosys and nextpnr."""

import json
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path

from afscreen_gateware import toolchain
from afscreen_gateware.errors import GatewareError


class Board(StrEnum):
    ICEBREAKER = "icebreaker"
    ULX3S = "ulx3s"


@dataclass(frozen=True)
class Target:
    """How the tools are run for one board, and what nextpnr calls its resources."""

    family: str
    clock_mhz: float
    synthesis: tuple[str, ...]
    placement: str
    packer: str
    packing: str
    bitstream: str
    logic_cell: str
    block_ram: str
    multiplier: str


#: No module reads a word while writing it, so Yosys need not add logic for that case.
ICE40_SYNTHESIS = "synth_ice40 -dsp -spram -no-rw-check -top top"

TARGETS = {
    Board.ICEBREAKER: Target(
        family="ice40",
        clock_mhz=12,
        synthesis=('setattr -set ram_style "huge" m:sample_buffer', ICE40_SYNTHESIS),
        placement="--up5k --package sg48 --pcf top.pcf --asc top.asc",
        packer="icepack",
        packing="-s top.asc",
        bitstream="afscreen-icebreaker.bin",
        logic_cell="ICESTORM_LC",
        block_ram="ICESTORM_RAM",
        multiplier="ICESTORM_DSP",
    ),
    Board.ULX3S: Target(
        family="ecp5",
        clock_mhz=25,
        synthesis=("synth_ecp5 -no-rw-check -top top",),
        placement="--25k --package CABGA381 --speed 6 --lpf top.lpf --textcfg top.config",
        packer="ecppack",
        packing="--compress top.config",
        bitstream="afscreen-ulx3s.bit",
        logic_cell="TRELLIS_COMB",
        block_ram="DP16KD",
        multiplier="MULT18X18D",
    ),
}


@dataclass(frozen=True)
class Report:
    """What report.json holds."""

    board: Board
    bitstream: str  #: Its file name, beside the report.
    build_id: int
    logic_cells: int
    logic_cells_available: int
    block_rams: int
    multipliers: int
    clock_mhz: float
    fmax_mhz: float


def build(board: Board, out: Path) -> Report:
    """Write the bitstream and report.json to `out`, and the tools' files to `out`/work-`board`."""
    target = TARGETS[board]
    nextpnr = f"yowasp_nextpnr_{target.family}"
    toolchain.require("migen", "litex", "litex_boards")
    work = out / f"work-{board}"
    work.mkdir(parents=True, exist_ok=True)
    # A build that fails must not leave an earlier one to be taken for it.
    for name in (target.bitstream, "report.json"):
        (out / name).unlink(missing_ok=True)

    with toolchain.quiet_litex():
        from afscreen_gateware.hardware import platforms

        platforms.write_verilog(getattr(platforms, f"on_{board}")(), work)
    toolchain.yosys(["read_verilog top.v", *target.synthesis, "write_json top.json"], work)
    # `read_report` judges the timing, so that a miss is reported with its figure.
    options = f"--json top.json --freq {target.clock_mhz} --report placed.json --timing-allow-fail"
    arguments = f"{options} --seed 1 {target.placement}".split()
    toolchain.run_fpga_tool(nextpnr, f"nextpnr_{target.family}", arguments, work)
    report = read_report(board, work / "placed.json")
    toolchain.run_fpga_tool(
        nextpnr, target.packer, [*target.packing.split(), target.bitstream], work
    )
    (work / target.bitstream).replace(out / target.bitstream)
    (out / "report.json").write_text(json.dumps(asdict(report), indent=2) + "\n")
    return report


def read_report(board: Board, path: Path) -> Report:
    """Read nextpnr's report, and fail if it missed the board's clock."""
    target = TARGETS[board]
    placed = json.loads(path.read_text())
    fmax_mhz = min((clock["achieved"] for clock in placed["fmax"].values()), default=0)
    if fmax_mhz < target.clock_mhz:
        raise GatewareError(
            f"the design reaches {fmax_mhz:.2f} MHz but the {board}'s clock is "
            f"{target.clock_mhz:g} MHz: shorten the critical path given in {path}"
        )
    used = placed["utilization"]
    return Report(
        board,
        target.bitstream,
        toolchain.build_id(),
        logic_cells=used[target.logic_cell]["used"],
        logic_cells_available=used[target.logic_cell]["available"],
        block_rams=used[target.block_ram]["used"],
        multipliers=used[target.multiplier]["used"],
        clock_mhz=target.clock_mhz,
        fmax_mhz=round(fmax_mhz, 2),
    )
