"""What the study page measures: a named study's screens, or sums over all screens."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import msgspec

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.errors import AfscreenError
from afscreen.records.label import Label
from afscreen.records.reading import Reading, TwelveLeadRhythm
from afscreen.records.screen import Sex, Symptom
from afscreen.review.queries.base import Queries, Row, moment
from afscreen.review.studies.participants import Reference, StudyScreen
from afscreen.review.study import WHOLES, Group, Judged, Spread, Study, study_of_sums
from afscreen.system.clock import Timestamp

#: Their results are all held in memory at once.
MAX_STUDY_SCREENS = 50_000

_COUNTED = "simulated = 0 AND voided = 0"


@dataclass(frozen=True)
class Overall:
    """`totals` are of all screens that are neither simulated nor void, judged or not."""

    figures: Study
    totals: dict[Verdict, int]


class StudyQueries(Queries):
    def studies(self) -> dict[str, int]:
        """How many screens each has. The one whose screen came last is first."""
        rows = self._select(
            "SELECT study, count(*) AS n FROM screens WHERE study > ''"
            " GROUP BY study ORDER BY max(sequence) DESC"
        )
        return {row["study"]: row["n"] for row in rows}

    def study_screens(self, study: str) -> list[StudyScreen]:
        """In order of arrival, and without their samples."""
        rows = self._select(
            "SELECT id, site, patient_code, simulated, voided, consented, recorded_at,"
            " clock_trusted, verdict, result, age_years, sex, symptoms FROM screens WHERE study = ?"
            " ORDER BY sequence LIMIT ?",
            study,
            MAX_STUDY_SCREENS + 1,
        )
        if len(rows) > MAX_STUDY_SCREENS:
            raise AfscreenError(f"The page shows a study of at most {MAX_STUDY_SCREENS:,} screens.")
        of_study = (
            "WHERE r.screen_id IN (SELECT id FROM screens WHERE study = ?) ORDER BY r.sequence"
        )
        readings = defaultdict(list)
        for reading in self._records(Reading, of_study, study)[0]:
            readings[reading.screen_id].append(reading)
        sql = f"SELECT screen_id, rhythm, taken_at FROM twelve_leads AS r {of_study}"
        references = {row["screen_id"]: _reference(row) for row in self._select(sql, study)}
        return [_study_screen(row, readings[row["id"]], references.get(row["id"])) for row in rows]

    def overall(self, *, twelve_lead_only: bool = False) -> Overall:
        """Against each screen's reading, or its 12-lead. The database does all the counting."""
        column = _judge(twelve_lead_only)
        totals, counts = Counter[Verdict](), Counter[tuple[Verdict, Label]]()
        for row in self._select(
            f"SELECT verdict, label, reference, count(*) AS n FROM {self._SCREENS} AS s"
            f" WHERE {_COUNTED} GROUP BY verdict, label, reference"
        ):
            # A server takes "af " for "af", and may name the whole group after it.
            if (verdict := row["verdict"].rstrip(" ")) in tuple(Verdict):
                totals[Verdict(verdict)] += row["n"]
                if row[column] in tuple(Label):
                    counts[Verdict(verdict), Label(row[column])] += row["n"]
        repeats = self._repeats(column)
        spreads = {}
        for number, group in enumerate(WHOLES):
            # Each screen is taken for a patient of its own, and then the repeats are put right.
            screens = group.count(counts)
            fewer, more = (int(repeats[f"{name}_{number}"] or 0) for name in ("fewer", "more"))
            spreads[group] = Spread(patients=screens - fewer, squares=screens + more)
        return Overall(study_of_sums(counts, spreads), {each: totals[each] for each in Verdict})

    def verdict_counts(self) -> dict[Verdict, int]:
        """For programs written against release 0.1.0."""
        return self.overall().totals

    def judged(self, *, twelve_lead_only: bool = False, limit: int = 2**62) -> list[Judged]:
        """The screens that `overall` is measured on, in order of arrival."""
        column = _judge(twelve_lead_only)
        rows = self._select(
            f"SELECT id, patient_code, site, verdict, {column} AS label FROM {self._SCREENS} AS s"
            f" WHERE {_COUNTED} AND judged = 1 AND {_is_in(WHOLES[0], column)}"
            " ORDER BY sequence LIMIT ?",
            limit,
        )
        return [
            Judged(
                row["id"],
                row["patient_code"],
                Verdict(row["verdict"].rstrip(" ")),
                Label(row["label"]),
                row["site"],
            )
            for row in rows
        ]

    def pseudonym_key(self) -> bytes:
        return bytes(self._select("SELECT secret FROM pseudonym_key")[0]["secret"])

    def _repeats(self, column: str) -> Row:
        """For each group, over patients with m screens in it: the sums of m − 1 and of m² − m."""
        each = ", ".join(f"sum({_is_in(g, column)}) AS m{n}" for n, g in enumerate(WHOLES))
        sums = ", ".join(
            f"sum(m{n} - (m{n} > 0)) AS fewer_{n}, sum(m{n} * m{n} - m{n}) AS more_{n}"
            for n in range(len(WHOLES))
        )
        return self._select(
            f"SELECT {sums} FROM (SELECT {each} FROM {self._SCREENS} AS s"
            f" WHERE {_COUNTED} AND judged = 1 AND patient_code > ''"
            " GROUP BY patient_code, site HAVING count(*) > 1) AS patients"
        )[0]


def _judge(twelve_lead_only: bool) -> str:
    return "reference" if twelve_lead_only else "label"


def _is_in(group: Group, column: str) -> str:
    verdicts, labels = (
        ", ".join(f"'{member}'" for member in sorted(members))
        for members in (group.verdicts, group.labels)
    )
    return f"{column} IN ({labels}) AND verdict IN ({verdicts})"


def _reference(row: Row) -> Reference | None:
    """None for a damaged row."""
    taken_at = moment(row["taken_at"])
    if taken_at and row["rhythm"] in tuple(TwelveLeadRhythm):
        return Reference(TwelveLeadRhythm(row["rhythm"]), taken_at)
    return None


def _study_screen(row: Row, readings: list[Reading], reference: Reference | None) -> StudyScreen:
    recorded_at = moment(row["recorded_at"])
    try:
        result = msgspec.json.decode(row["result"], type=ScreenResult)
        sex = Sex(row["sex"]) if row["sex"] else None
        symptoms = msgspec.json.decode(row["symptoms"] or "null", type=tuple[Symptom, ...] | None)
    except (ValueError, RecursionError):
        result, sex, symptoms = None, None, None
    is_whole = recorded_at and result and result.verdict == row["verdict"]
    return StudyScreen(
        id=row["id"],
        site=row["site"],
        patient_code=row["patient_code"],
        simulated=bool(row["simulated"]),
        voided=bool(row["voided"]),
        consented=bool(row["consented"]),
        recorded=Timestamp(recorded_at, bool(row["clock_trusted"])) if recorded_at else None,
        result=result if is_whole else None,
        age=row["age_years"],
        sex=sex,
        symptoms=symptoms,
        readings=readings,
        reference=reference,
    )
