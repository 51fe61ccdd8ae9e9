"""The MAP monitor in plain words, the same on the touchscreen and in the terminal."""

from afscreen_gateware.events import State

CAVEAT = "A warning from a research prototype, not a diagnosis."

STATES = {
    State.LEARNING: "Learning",
    State.MONITORING: "Monitoring",
    State.AF: "Possible AF",
    State.NO_SIGNAL: "No signal",
}
