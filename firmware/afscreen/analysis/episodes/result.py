"""What the episode detector answers. Times count from the first sample."""

from dataclasses import dataclass

#: The usual least length of an episode of AF. Shorter ones are reported, but raise no alarm.
SUSTAINED_S = 30
#: From this length on, an interval between two beats is a pause.
PAUSE_S = 3.0
#: The trend has one heart rate for each stretch of this length.
TREND_STEP_S = 60


@dataclass(frozen=True)
class Period:
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class AfEpisode(Period):
    """AF from one beat to another.

    Attributes:
        max_rate_bpm: Of the fastest ten intervals in a row.
        unreadable_s: Short stretches inside it that could not be read. They are not time in AF.
    """

    mean_rate_bpm: float
    max_rate_bpm: float
    unreadable_s: float = 0.0


@dataclass(frozen=True)
class AfReport:
    """The summary of a recording.

    Attributes:
        burden: `af_s` as a share of `readable_s`, from 0 to 1; 0 if nothing is readable.
        mean_rate_bpm: Over all the readable time; None if there is none.
        min_rate_bpm, max_rate_bpm: The lowest and highest of `rates_bpm`.
        pauses: Intervals of 3 s or more in which the trace is there and quiet.
        rates_bpm: For each minute, the mean rate; None if under half of it is readable.
        algorithm: The version of the method and the network's fingerprint.
    """

    episodes: tuple[AfEpisode, ...]
    burden: float
    af_s: float
    readable_s: float
    duration_s: float
    mean_rate_bpm: float | None
    min_rate_bpm: float | None
    max_rate_bpm: float | None
    pauses: tuple[Period, ...]
    unreadable: tuple[Period, ...]
    rates_bpm: tuple[float | None, ...]
    algorithm: str

    @property
    def longest(self) -> AfEpisode | None:
        return max(self.episodes, key=lambda episode: episode.duration_s, default=None)

    @property
    def unreadable_s(self) -> float:
        return self.duration_s - self.readable_s
