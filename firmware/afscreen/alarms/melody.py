"""When a buzzer is on, to play an alarm's melody."""

from afscreen.present.alarms import PRIORITIES
from afscreen.records.alarms import Priority


class MelodyPlayer:
    """A melody starts from its first pulse whenever the priority to sound changes."""

    def __init__(self) -> None:
        self._priority: Priority | None = None
        self._started_s = 0.0

    def is_on(self, priority: Priority | None, now_s: float) -> bool:
        if priority is not self._priority:
            self._priority, self._started_s = priority, now_s
        if priority is None:
            return False
        melody = PRIORITIES[priority].melody
        place_s = (now_s - self._started_s) % melody.repeat_s
        return any(0 <= place_s - start_s < melody.pulse_s for start_s in melody.starts_s)
