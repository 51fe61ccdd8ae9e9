"""The fingertip ECG sensor: its scale, its frames, its serial driver and its twin."""
