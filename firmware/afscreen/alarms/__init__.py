"""The one alarm system, which serves the MAP monitor and the ECG monitor.

A monitor says which causes are present. `Alarms` turns that into alarms that latch, remind and
clear, and `AudioPause` says which of them may sound. It follows the habits of IEC 60601-1-8, and
claims no conformity. Time is passed in, and nothing here does any I/O.
"""

from afscreen.alarms.annunciation import AudioPause, most_pressing_first
from afscreen.alarms.latching import Alarms, Change

__all__ = ["Alarms", "AudioPause", "Change", "most_pressing_first"]
