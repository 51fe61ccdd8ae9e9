"""Reading ECG files."""

from afscreen.recordings.parts import Part
from afscreen.recordings.reader import open_recording, read_recording, recordings_in
from afscreen.recordings.recording import Choices, Recording, RecordingStream
from afscreen.recordings.unit import Unit

__all__ = [
    "Choices",
    "Part",
    "Recording",
    "RecordingStream",
    "Unit",
    "open_recording",
    "read_recording",
    "recordings_in",
]
