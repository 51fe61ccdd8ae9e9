"""The SoC on each board's pins, and on the bare pins of the simulator."""

from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

from litex.build.generic_platform import GenericPlatform, IOStandard, Pins, Subsignal
from litex_boards.platforms import icebreaker, radiona_ulx3s

from afscreen_gateware.hardware.soc import MapSoC, Pads
from afscreen_gateware.microprogram import manager


def _add_spi(platform: Any, host: str, adc: str) -> tuple[Any, Any]:
    """The pins are given in the order of a Pmod header: CS, MOSI or D0, MISO, SCLK."""
    wiring = {
        "host": zip(("cs_n", "mosi", "miso", "clk"), host.split(), strict=True),
        "adc": zip(("cs_n", "miso", "clk"), adc.split(), strict=True),
    }
    platform.add_extension(
        [
            (name, 0, *(Subsignal(line, Pins(pin)) for line, pin in pins), IOStandard("LVCMOS33"))
            for name, pins in wiring.items()
        ]
    )
    return platform.request("host"), platform.request("adc")


def on_icebreaker() -> MapSoC:
    platform = icebreaker.Platform()
    spi = _add_spi(platform, "PMOD1A:0 PMOD1A:1 PMOD1A:2 PMOD1A:3", "PMOD1B:0 PMOD1B:1 PMOD1B:3")
    leds = platform.request("user_ledr_n"), platform.request("user_ledg_n")
    button = ~platform.request("user_btn_n")
    pads = Pads(platform.request("clk12"), *spi, *leds, leds_active_low=True, button=button)
    return MapSoC(platform, pads, 12_000_000)


def on_ulx3s() -> MapSoC:
    platform = radiona_ulx3s.Platform(device="LFE5U-25F")
    spi = _add_spi(platform, "B11 A10 A9 B9", "C11 A11 C10")  # GP0 to GP3; GN0, GN1 and GN3.
    leds = platform.request("user_led", 0), platform.request("user_led", 2)
    button = platform.request("user_btn", 1)  # F1
    pads = Pads(platform.request("clk25"), *spi, *leds, button=button)
    soc = MapSoC(platform, pads, 25_000_000)
    soc.comb += platform.request("wifi_gpio0").eq(1)  # Low would put the ESP32 in its boot loader.
    return soc


def on_bare_pins(program: Callable[[], None] = manager.main) -> MapSoC:
    """As on a board, but with the sample period on pins, so that a simulation can shorten it."""
    widths = {"clk": 1, "red": 1, "green": 1, "button": 1, "sample_period": 16}
    platform = GenericPlatform(
        "", [(name, 0, Pins(bits)) for name, bits in widths.items()], name="bare"
    )
    spi = _add_spi(platform, "X X X X", "X X X")
    clock, red, green, button, period = map(platform.request, widths)
    pads = Pads(clock, *spi, red, green, button=button)
    return MapSoC(platform, pads, 12_000_000, program, period)


def write_verilog(soc: MapSoC, folder: Path) -> None:
    """Write top.v, its memories' contents and, for a board, the pin constraints."""
    soc.finalize()
    with chdir(folder):
        if type(soc.platform) is GenericPlatform:
            soc.platform.get_verilog(soc.get_fragment(), name="top").write("top.v")
        else:
            soc.platform.build(soc, build_dir=".", build_name="top", run=False)
