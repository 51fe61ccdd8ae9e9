import json
import shutil
from pathlib import Path

import pytest

from afscreen_gateware import bitstream, toolchain
from afscreen_gateware import registers as r
from afscreen_gateware.electrode import Phase, generate
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.microcode.compiler import compile_program
from afscreen_gateware.microprogram import manager
from afscreen_gateware.model import Model
from afscreen_gateware.settings import InitialValues
from afscreen_gateware.simulation import Leds, SimulatedSoC
from afscreen_gateware.simulation.compiler import HARNESS
from tests.gateware.host import Host

ICE40_SYNC_WORD = bytes.fromhex("7eaa997e")


def compile_netlist(verilator, work):
    """The cells that were placed and routed, on the same board as the other simulations."""
    commands = [
        "read_json top.json",
        "splitnets",
        "opt_clean -purge",
        "write_verilog -noattr net.v",
    ]
    toolchain.yosys(commands, work)
    shutil.copy(HARNESS, work)
    shutil.copy(Path(__file__).parent / "netlist/chip.h", work)
    options = (
        "--cc --exe --build --top-module top -Wno-fatal -Wno-lint -Wno-style --no-timing "
        "-DNO_ICE40_DEFAULT_ASSIGNMENTS -CFLAGS -fPIC -LDFLAGS -shared -o netlist.so "
        "--output-split 0 -MAKEFLAGS OPT_FAST=-Og -MAKEFLAGS OPT_GLOBAL=-O0 net.v board.cpp"
    )
    cells = toolchain.yosys_share() / "ice40/cells_sim.v"
    toolchain.run("verilator", [verilator, *options.split(), str(cells)], work)
    return work / "obj_dir/netlist.so"


def ones_in_block_ram(work):
    cells = json.loads((work / "top.json").read_text())["modules"]["top"]["cells"].values()
    rams = [cell["parameters"] for cell in cells if cell["type"] == "SB_RAM40_4K"]
    return sum(ram[f"INIT_{row:X}"].count("1") for ram in rams for row in range(16))


@pytest.mark.timeout(1200)
def test_the_icebreaker_builds_and_its_netlist_equals_the_model(cli, tool, tmp_path):
    verilator = tool("verilator")
    run = cli("gateware", "build", "--out", tmp_path, "--json")
    report = json.loads((tmp_path / "report.json").read_text())
    assert (run.code, run.objects) == (0, [report])
    assert 1000 < report["logic_cells"] <= 5280
    assert report["fmax_mhz"] >= report["clock_mhz"] == 12
    assert ICE40_SYNC_WORD in (tmp_path / report["bitstream"]).read_bytes()[:64]

    # A trace cannot reach every instruction, so check that synthesis dropped no bit of one.
    work, image = tmp_path / "work-icebreaker", compile_program(manager.main)
    assert ones_in_block_ram(work) == sum(word.bit_count() for word in image.program + image.data)

    soc = SimulatedSoC(library=compile_netlist(verilator, work))
    host = Host(soc)
    assert host[r.BUILD_ID] == report["build_id"]

    # At 12 MHz the ADC is read every 24,000 clocks.
    soc.convert([0x120, 0xA5F, 0xFFF], sample_period=24_000)
    assert soc.clocks == pytest.approx(72_000, abs=1000)
    assert host.link.read(r.SAMPLE_WINDOW, 3) == [0x12, 0xA5, 0xFF]

    counts = generate([Phase(2.5, bpm=140), Phase(3.5, bpm=140, triangle=1)]).counts
    initial = InitialValues(300, 40, 430)
    host.restart(initial=initial)
    events = host.feed(counts)
    assert len(events) > 10
    assert events == Model(initial=initial).feed(counts)
    assert soc.leds == Leds(red=True, green=False)


@pytest.mark.parametrize("clocks", [{"clk": {"achieved": 11.99}}, {}])
def test_missed_timing_fails_the_build(tmp_path, monkeypatch, clocks):
    def tool(module, name, arguments, folder):
        (folder / "placed.json").write_text(json.dumps({"fmax": clocks}))

    monkeypatch.setattr(toolchain, "run_yowasp", tool)
    earlier = tmp_path / "afscreen-icebreaker.bin"
    earlier.touch()
    with pytest.raises(GatewareError, match="clock is 12 MHz"):
        bitstream.build(bitstream.Board.ICEBREAKER, tmp_path)
    assert not earlier.exists()


def test_the_ulx3s_elaborates_with_every_pin_placed(tmp_path):
    from afscreen_gateware.hardware import platforms

    platforms.write_verilog(platforms.on_ulx3s(), tmp_path)
    constraints = (tmp_path / "top.lpf").read_text()
    assert constraints.count("LOCATE") == 12
    assert "16'd50000" in (tmp_path / "top.v").read_text()


def test_a_tools_error_is_one_line_with_its_log(tmp_path):
    with pytest.raises(GatewareError, match=r"yosys failed \(.*absent\.v.*yosys\.log$"):
        toolchain.yosys(["read_verilog absent.v"], tmp_path)


def test_a_missing_package_names_the_extra():
    with pytest.raises(GatewareError, match=r"\[gateware\]"):
        toolchain.require("yowasp_absent")
