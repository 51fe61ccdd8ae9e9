"""Looking for AF in the ECG monitor's signal, and keeping the episodes and strips."""

import logging
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from afscreen.alarms.strips import BEAT_EVERY_S, DueStrip, Tape
from afscreen.analysis.beats import detect_beats
from afscreen.analysis.episodes import result
from afscreen.analysis.episodes.detector import AfDetector
from afscreen.daemon.job import Context
from afscreen.records.capture import Capture
from afscreen.records.monitoring import AfEpisode, Record

#: ECG goes to the worker this often, which adds as much to the delay of an alarm.
PIECE_S = 2.0

#: A worker that has been busy with other things for this long is not watching the patient.
MAX_WAIT_S = 30.0

#: By the usual definition, anything shorter is not an episode.
SHORTEST_EPISODE_S = 30.0

#: An episode under way is saved again this often, so a power cut shortens it by no more.
SAVE_EPISODE_S = 300.0

#: An AF alarm's strip reaches back to the onset, which is up to 80 s before it.
LONGEST_STRIP_S = 110.0

_TYPICAL_OF_S = 20.0
_BEAT_BEFORE_S, _BEAT_AFTER_S = 0.3, 0.5  # From before the P wave to after the T wave.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rhythm:
    af_onset_s: float | None = None  # Of the AF that is under way.
    unread_s: float = 0.0  # For how long the detector has found nothing to read.


class _Finder:
    """The worker's half."""

    def __init__(self, session_id: str, fs: float, keep: Callable[..., None]) -> None:
        self.strips_due: deque[DueStrip] = deque()  # The loop adds to it.
        self._session_id = session_id
        self._fs = fs
        self._keep = keep
        self._tape = Tape(fs, LONGEST_STRIP_S + MAX_WAIT_S)
        self._due: list[DueStrip] = []
        self._detector: AfDetector | None = None
        self._detector_start_s = self._readable_s = 0.0
        self._saved: AfEpisode | None = None
        self._beat_due_s = _TYPICAL_OF_S

    def add(self, piece: Capture) -> Rhythm:
        start_s = self._tape.end / self._fs
        self._tape.write(self._tape.end, piece)
        self._keep_strips(self._tape.end / self._fs)
        detector, self._detector = self._detector, None  # One that raises is not used again.
        if detector is None:
            detector, self._detector_start_s = AfDetector(self._fs), start_s
        self._keep_ended(detector.feed(piece.ecg_mv))
        self._detector = detector
        self._keep_typical_beat()
        if detector.readable:
            self._readable_s = self._tape.end / self._fs
        onset_s = self._keep_ongoing(detector.ongoing) if detector.ongoing else None
        return Rhythm(onset_s, self._tape.end / self._fs - self._readable_s)

    def finish(self) -> None:
        self._keep_strips(np.inf)
        if self._detector:
            self._keep_ended(self._detector.finish())

    def _record(self, episode: result.AfEpisode, ongoing: bool) -> AfEpisode:
        return AfEpisode(
            session_id=self._session_id,
            start_s=self._detector_start_s + episode.start_s,
            end_s=self._detector_start_s + episode.end_s,
            ongoing=ongoing,
            heart_rate_bpm=episode.mean_rate_bpm,
        )

    def _keep_ended(self, episodes: list[result.AfEpisode]) -> None:
        for episode in episodes:
            record = self._record(episode, ongoing=False)
            was_announced = self._saved and self._saved.start_s == record.start_s
            if was_announced or episode.duration_s >= SHORTEST_EPISODE_S:
                self._keep(record)

    def _keep_ongoing(self, episode: result.AfEpisode) -> float:
        now, saved = self._record(episode, ongoing=True), self._saved
        if not saved or saved.start_s != now.start_s or now.end_s - saved.end_s >= SAVE_EPISODE_S:
            self._keep(now)
            self._saved = now
        return now.start_s

    def _keep_strips(self, now_s: float) -> None:
        while self.strips_due:
            self._due.append(self.strips_due.popleft())
        self._keep(*self._tape.take_strips(self._due, self._session_id, now_s))

    def _keep_typical_beat(self) -> None:
        tape, fs = self._tape, self._fs
        if (now_s := tape.end / fs) < self._beat_due_s:
            return
        self._beat_due_s = now_s + _TYPICAL_OF_S
        recent = range(tape.end - round(_TYPICAL_OF_S * fs), tape.end)
        beats_s = (recent.start + detect_beats(tape.read(recent).ecg_mv, fs)) / fs
        if beat := tape.typical_beat(
            self._session_id, list(beats_s), _BEAT_BEFORE_S, _BEAT_AFTER_S
        ):
            self._keep(beat)
            self._beat_due_s = now_s + BEAT_EVERY_S


class RhythmWatch:
    """The loop's half. `keep` takes the records to save, and is called on the worker."""

    def __init__(
        self, context: Context, session_id: str, fs: float, keep: Callable[[Record], None]
    ) -> None:
        self.found = Rhythm()
        self._context = context
        self._finder = _Finder(session_id, fs, keep)
        self._waiting: list[Capture] = []
        self._waiting_s = 0.0
        self._work: Future[Rhythm] | None = None
        self._given_at = 0.0
        self._failed = False

    @property
    def is_blind(self) -> bool:
        """Whether the analysis is failing or is held up, so that AF would be missed."""
        waited_s = self._context.timer() - self._given_at
        return self._failed or (self._work is not None and waited_s > MAX_WAIT_S)

    def feed(self, samples: Capture) -> None:
        self._waiting.append(samples)
        self._waiting_s += samples.duration_s

    def ask_for(self, strip: DueStrip) -> None:
        self._finder.strips_due.append(strip)

    def step(self) -> None:
        if self._work and self._work.done():
            work, self._work = self._work, None
            if (error := work.exception()) and not self._failed:
                log.error("the AF detector failed", exc_info=error)
            self._failed = error is not None
            self.found = Rhythm() if error else work.result()
        if self._work is None and self._waiting_s >= PIECE_S:
            self._hand_over()

    def finish(self) -> None:
        if self._waiting:
            self._hand_over()
        self._context.worker.submit(self._finder.finish)

    def _hand_over(self) -> None:
        self._work = self._context.worker.submit(self._finder.add, Capture.join(self._waiting))
        self._waiting, self._waiting_s, self._given_at = [], 0.0, self._context.timer()
