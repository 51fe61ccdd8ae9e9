"""Reading ECG files."""

from afscreen.recordings.reader import Recording, read_recording

__all__ = ["Recording", "read_recording"]
