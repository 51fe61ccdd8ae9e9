"""The SoC in a compiled simulator, reached only through its pins."""

from afscreen_gateware.simulation.soc import Leds, SimulatedSoC

__all__ = ["Leds", "SimulatedSoC"]
