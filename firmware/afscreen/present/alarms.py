"""Alarms' words, colours and tones: the same on the touchscreen, the web pages and in reports."""

from dataclasses import dataclass

from afscreen.present.people import patient
from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import ActiveAlarm, LiveStatus, MonitorState
from afscreen.records.monitoring import Monitor

MONITORS = {Monitor.MAP: "MAP monitor", Monitor.RISK: "ECG monitor"}

STATES = {
    MonitorState.LEARNING: "Learning",
    MonitorState.MONITORING: "Monitoring",
    MonitorState.AF: "Possible AF",
    MonitorState.FLUTTER: "Possible flutter",
    MonitorState.NO_SIGNAL: "No signal",
    MonitorState.NOT_MONITORING: "Not monitoring",
}

NO_BUZZER = "No buzzer is fitted: alarms may not be heard."


@dataclass(frozen=True)
class AlarmWords:
    title: str
    advice: str  # What a nurse can do about it. It never asks for a command to be typed.


TELL = "Tell a clinician."
_TWELVE_LEAD = "Get a 12-lead ECG and tell a clinician."

ALARMS = {
    AlarmCause.AF: AlarmWords("Possible AF", _TWELVE_LEAD),
    AlarmCause.FLUTTER: AlarmWords("Possible flutter", _TWELVE_LEAD),
    AlarmCause.MORPHOLOGY: AlarmWords("Morphology: imminent", f"AF may be coming. {TELL}"),
    AlarmCause.RHYTHM: AlarmWords("Rhythm: imminent", f"AF may be coming. {TELL}"),
    AlarmCause.NOT_MONITORING: AlarmWords(
        "Not monitoring", "Check the patient. If this stays, switch the device off and on."
    ),
    AlarmCause.ENGINE_LOST: AlarmWords(
        "MAP board lost", "Check the board’s power and cable. If this stays, call a technician."
    ),
    AlarmCause.SENSOR_LOST: AlarmWords("ECG sensor lost", "Check the sensor’s cable."),
    AlarmCause.ON_MAINS: AlarmWords("Charger plugged in", "Not safe. Unplug the charger now."),
    AlarmCause.NO_SIGNAL: AlarmWords("No signal", "Check the patient, then the leads."),
    AlarmCause.CONFIRM_PATIENT: AlarmWords("Same patient?", "Open the monitor and confirm."),
    AlarmCause.INVERTED: AlarmWords("Lead inverted", "Swap the lead’s two wires at the amplifier."),
    AlarmCause.HUM: AlarmWords(
        "Mains hum", "Check the reference electrode, and move power cables away."
    ),
    AlarmCause.CLIPPED: AlarmWords("Signal clipped", "Turn the amplifier’s gain or offset down."),
    AlarmCause.TOO_SMALL: AlarmWords(
        "Signal too small", "Check the electrode’s contact, or turn the amplifier’s gain up."
    ),
    AlarmCause.COUPLING: AlarmWords(
        "Signal distorted", "Durations read short. Set the amplifier to DC, or 0.05 Hz at most."
    ),
    AlarmCause.NOT_SAVING: AlarmWords(
        "Not saving", "Alarms still work, but nothing is kept. Call a technician."
    ),
}


@dataclass(frozen=True)
class Melody:
    """A burst of pulses that repeats. A buzzer has one pitch, so their rhythms differ too."""

    starts_s: tuple[float, ...]
    pulse_s: float
    repeat_s: float
    pitch_hz: int


@dataclass(frozen=True)
class PriorityStyle:
    name: str
    marks: str  # Put before an alarm's title, so that colour is never the only sign.
    fill: str  # Behind an alarm that nobody has acknowledged,
    ink: str  # and the words on that.
    soft: str  # Behind one that has been acknowledged,
    strong: str  # and the words on that, or on white.
    flashes_per_s: float  # 0 is steady. Three or more could set off a seizure.
    melody: Melody


_THREE_AND_TWO = (0.0, 0.25, 0.5, 1.0, 1.25)

#: Red, yellow and cyan, with bursts of ten, three and two pulses, as on a ward's other monitors.
PRIORITIES = {
    Priority.HIGH: PriorityStyle(
        name="High",
        marks="!!!",
        fill="#C4161C",
        ink="#FFFFFF",
        soft="#FDE3E1",
        strong="#AC1F24",
        flashes_per_s=2.0,
        melody=Melody((*_THREE_AND_TWO, *(s + 2 for s in _THREE_AND_TWO)), 0.15, 7.0, 880),
    ),
    Priority.MEDIUM: PriorityStyle(
        name="Medium",
        marks="!!",
        fill="#FFC91F",
        ink="#10222F",
        soft="#FFF3CC",
        strong="#7A4B00",
        flashes_per_s=0.5,
        melody=Melody((0.0, 0.4, 0.8), 0.2, 8.0, 660),
    ),
    Priority.LOW: PriorityStyle(
        name="Low",
        marks="!",
        fill="#5FD4E8",
        ink="#10222F",
        soft="#DDF5FA",
        strong="#08596B",
        flashes_per_s=0.0,
        melody=Melody((0.0, 0.45), 0.22, 20.0, 440),
    ),
}


def alarm_words(cause: AlarmCause) -> AlarmWords:
    """A cause that only a newer device knows is called by its own name."""
    return ALARMS.get(cause) or AlarmWords(
        cause.replace("_", " ").capitalize(), "Check the patient."
    )


def alarm_title(cause: AlarmCause) -> str:
    """Such as "!!! Possible AF"."""
    return f"{PRIORITIES[cause.priority].marks} {alarm_words(cause).title}"


def whose(subject: ActiveAlarm | LiveStatus) -> str:
    """The patient that an alarm or a monitor is about."""
    if not subject.patient_confirmed:
        return "Patient not confirmed"
    return patient(subject.patient_code)
