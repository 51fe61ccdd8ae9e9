"""Reading ECG files."""

from afscreen.recordings.reader import open_recording, read_recording
from afscreen.recordings.recording import Choices, Recording, RecordingStream
from afscreen.recordings.unit import Unit

__all__ = ["Choices", "Recording", "RecordingStream", "Unit", "open_recording", "read_recording"]
