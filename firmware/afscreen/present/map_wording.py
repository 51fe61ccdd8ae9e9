"""The MAP monitor in plain words, the same on the touchscreen and in the terminal."""

from afscreen.records.monitoring import AlarmCause
from afscreen_gateware.events import State

CAVEAT = "A warning from a research prototype, not a diagnosis."

STATES = {
    State.LEARNING: "Learning",
    State.MONITORING: "Monitoring",
    State.AF: "Possible AF",
    State.NO_SIGNAL: "No signal",
}

ALARMS = {
    AlarmCause.AF: "Possible AF",
    AlarmCause.MORPHOLOGY: "Morphology: imminent",
    AlarmCause.RHYTHM: "Rhythm: imminent",
    AlarmCause.ENGINE_LOST: "FPGA lost",
    AlarmCause.NO_SIGNAL: "No signal",
}
