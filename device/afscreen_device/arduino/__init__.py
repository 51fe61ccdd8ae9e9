"""Builds the sketch, flashes it, and runs it in a simulator."""

from afscreen_device.arduino.playback import Playback, play_through_sketch
from afscreen_device.arduino.simulator import SimulatedBoard
from afscreen_device.arduino.sketch import build, flash

__all__ = ["Playback", "SimulatedBoard", "build", "flash", "play_through_sketch"]
