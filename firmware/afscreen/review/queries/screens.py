"""Screens: one at a time, as a list, and in a reader's blind queue."""

from collections.abc import Collection
from dataclasses import replace

from afscreen.records.label import Label
from afscreen.records.screen import ScreenRecord
from afscreen.review.listing import (
    MOST_COUNTED,
    PAGE_ROWS,
    Filters,
    ListedScreen,
    ScreenList,
    Stage,
    Status,
    nearest_page,
)
from afscreen.review.queries.access_log import UNBLINDING
from afscreen.review.queries.base import (
    Arrival,
    Queries,
    Row,
    moment,
    places,
    where,
)
from afscreen.store.columns import time_text
from afscreen.store.errors import DamagedRecordError
from afscreen.system.clock import Timestamp

#: No list is longer. It keeps a page's number within what SQL can count to.
_MOST_ROWS = 10**9
#: Ten times a screen's length. It bounds the memory that drawing one takes.
_LONGEST_S = 300
#: Far above any converter's counts, and any millivolts for one of them.
_LARGEST_SCALE = 1e9

_NOT_READ_BY = "NOT EXISTS (SELECT 1 FROM readings WHERE screen_id = s.id AND reviewer = ?)"


class ScreenQueries(Queries):
    def screen(self, screen_id: str) -> ScreenRecord:
        """Raises DamagedRecordError for one that can't be trusted, or can't be drawn."""
        record = self._record(ScreenRecord, screen_id)
        if fault := _fault(record):
            raise DamagedRecordError("screen", screen_id, fault)
        return record

    def screen_arrival(self, screen_id: str) -> Arrival:
        return self._arrival("screens", screen_id, "screen")

    def listed_screen(self, screen_id: str, reader: str) -> ListedScreen:
        """What is known even of a damaged screen, and whether it is hidden from `reader`."""
        sequence = self._by_id("screens", "sequence", screen_id, "screen")["sequence"]
        return self._listed([sequence], reader)[0]

    def screens(
        self, filters: Filters, number: int = 1, *, af_first: bool = True, reader: str | None = None
    ) -> ScreenList:
        """Urgent first, then AF, then the latest to arrive. A page past the end gives the last.

        With a `reader`, what would spoil their blind reading of a study's screen is left out.
        """
        number = nearest_page(number, _MOST_ROWS)
        most = max(MOST_COUNTED, (number + 1) * PAGE_ROWS)
        counts = {s: self._count(filters, s, most + 1) for s in (Status.WAITING, Status.REVIEWED)}
        counts[Status.ALL] = sum(counts.values())
        total = min(counts[filters.status], most)
        number = nearest_page(number, total)
        conditions, values = _where(filters, filters.status)
        # The page is chosen from an index alone, so only its own rows are read.
        chosen = self._select(
            f"SELECT sequence FROM {self._SCREENS} AS s {conditions}"
            f" ORDER BY {'priority DESC, ' if af_first else ''}sequence DESC LIMIT ? OFFSET ?",
            *values,
            min(PAGE_ROWS, total),
            (number - 1) * PAGE_ROWS,
        )
        rows = self._listed([row["sequence"] for row in chosen], reader)
        return ScreenList(rows, number, total, counts, is_endless=counts[filters.status] > most)

    def sites(self, patient_code: str | None = None) -> list[str]:
        """Those with a screen or a session, or with one under this code."""
        conditions, values = where({"patient_code = ?": patient_code})
        return sorted(
            {
                row["site"]
                for table in ("screens", "sessions")
                for row in self._select(f"SELECT DISTINCT site FROM {table} {conditions}", *values)
            }
        )

    def unblinded(self, reader: str, screen_ids: Collection[str]) -> set[str]:
        """Those of these screens that `reader` has read, or has opened with the result showing."""
        rows = self._select(
            f"SELECT screen_id AS id FROM readings WHERE screen_id IN {places(screen_ids)}"
            f" AND reviewer = ? UNION SELECT record_id FROM access_log WHERE record_id IN"
            f" {places(screen_ids)} AND reviewer = ? AND action IN {places(UNBLINDING)}",
            *screen_ids,
            reader,
            *screen_ids,
            reader,
            *(action.value for action in UNBLINDING),
        )
        return {row["id"] for row in rows}

    def next_blind(
        self, reader: str, study: str, stages: Collection[Stage], after: str = ""
    ) -> str | None:
        """The next screen at one of these stages that `reader` has not read, starting over once.

        They come in the order of their ids, which are random, so the order gives nothing away.
        """
        for start in dict.fromkeys([after, ""]):
            found = None
            for stage in stages:  # One at a time, so that an index gives the order.
                conditions, values = where(
                    {
                        **_queue(reader, study),
                        "stage = ?": stage.value,
                        "id > ?": start,
                        "id < ?": found,
                    }
                )
                sql = f"SELECT id FROM {self._SCREENS} AS s {conditions} ORDER BY id LIMIT 1"
                found = next((row["id"] for row in self._select(sql, *values)), found)
            if found:
                return str(found)
        return None

    def blind_count(self, reader: str, study: str, stages: Collection[Stage]) -> int:
        """How many `next_blind` has left to give."""
        conditions, values = where(_queue(reader, study))
        [row] = self._select(
            f"SELECT count(*) AS n FROM {self._SCREENS} AS s {conditions}"
            f" AND stage IN {places(stages)}",
            *values,
            *(stage.value for stage in stages),
        )
        return int(row["n"])

    def _count(self, filters: Filters, status: Status, most: int) -> int:
        conditions, values = _where(filters, status)
        [row] = self._select(
            f"SELECT count(*) AS n FROM (SELECT 1 FROM {self._SCREENS} AS s {conditions} LIMIT ?)"
            " AS counted",
            *values,
            most,
        )
        return int(row["n"])

    def _listed(self, sequences: list[int], reader: str | None) -> list[ListedScreen]:
        chosen = f"sequence IN {places(sequences)}"
        reviews = self._select(
            f"SELECT s.sequence, s.id, study, stage, s.label, reviewer, s.device_id FROM"
            f" {self._SCREENS} AS s LEFT JOIN readings AS r ON r.sequence = s.reading"
            f" WHERE s.{chosen}",
            *sequences,
        )
        hidden = set()
        if reader and (in_study := {review["id"] for review in reviews if review["study"]}):
            hidden = in_study - self.unblinded(reader, in_study)
        review_of = {review["sequence"]: review for review in reviews}
        listed = {
            row["sequence"]: _listed({**row, **review}, record, row["id"] in hidden)
            for row, record in self._load(ScreenRecord, f"WHERE r.{chosen}", *sequences)
            if (review := review_of.get(row["sequence"]))
        }
        return [listed[sequence] for sequence in sequences if sequence in listed]


def _queue(reader: str, study: str) -> dict[str, object]:
    return {"study = ?": study, "voided = ?": False, _NOT_READ_BY: reader}


def _where(filters: Filters, status: Status) -> tuple[str, list[object]]:
    return where(
        {
            "reviewed = ?": None if status is Status.ALL else status is Status.REVIEWED,
            "verdict = ?": filters.verdict and filters.verdict.value,
            "in_study = ?": False if filters.verdict else None,
            "patient_code = ?": filters.patient_code,
            "device_id = ?": filters.device_id,
            "simulated = ?": filters.simulated,
            "site = ?": filters.site,
            "recorded_at >= ?": filters.since and time_text(filters.since),
            "recorded_at < ?": filters.before and time_text(filters.before),
            "voided = ?": filters.voided,
            "study = ?": filters.study,
            "stage = ?": None if filters.stage is None else filters.stage.value,
        }
    )


def _fault(record: ScreenRecord) -> str:
    """A checksum shows that a screen arrived as it was sent, not that it makes sense."""
    capture, result = record.capture, record.result
    if not 0 < capture.duration_s <= _LONGEST_S:
        return f"it is empty, or longer than {_LONGEST_S} s"
    if max(capture.mv_per_count, abs(capture.rest_counts)) > _LARGEST_SCALE:
        return "its scale is impossible"
    if not all(0 <= time_s <= _LONGEST_S for time_s in result.beats_s):
        return "it has beats outside its signal"
    return ""


def _listed(row: Row, record: ScreenRecord | DamagedRecordError, hidden: bool) -> ListedScreen:
    result = record.result if isinstance(record, ScreenRecord) and not _fault(record) else None
    recorded_at = moment(row["recorded_at"])
    listed = ListedScreen(
        id=row["id"],
        recorded=Timestamp(recorded_at, bool(row["clock_trusted"])) if recorded_at else None,
        patient_code=row["patient_code"],
        simulated=bool(row["simulated"]),
        device_id=row["device_id"],
        site=row["site"],
        study=row["study"],
        urgent=bool(row["urgent"]),
        voided=bool(row["voided"]),
        damaged=result is None,
        hidden=hidden,
        stage=Stage(row["stage"]),
    )
    if hidden:
        return listed
    if row["label"] in tuple(Label):
        listed = replace(listed, label=Label(row["label"]), reviewer=row["reviewer"])
    if result is None:
        return listed
    return replace(
        listed,
        verdict=result.verdict,
        findings=result.findings,
        heart_rate_bpm=result.heart_rate_bpm,
    )
