"""Who counts in a study, and what is said of them. The whole-study test checks the page."""

import csv
import io
from dataclasses import replace
from datetime import timedelta
from uuid import uuid4

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from afscreen.records.label import Label
from afscreen.records.reading import Reading, TwelveLeadRhythm
from afscreen.review.studies import table
from afscreen.review.studies.agreement import agreement
from afscreen.review.studies.flow import flow
from afscreen.review.studies.methods import Comparison, Reanalysis
from afscreen.review.studies.participants import Reference, StudyScreen, enrol
from afscreen.review.studies.report import report
from afscreen.system.clock import Timestamp
from tests.firmware.review.clinic import NOON
from tests.records import screen_record


def screen(code, rhythm="af", *, minute=0, trusted=True, twelve_lead=None, **changes):
    usual = {
        "id": uuid4().hex,
        "recorded": Timestamp(NOON.utc + timedelta(minutes=minute), trusted),
        "result": screen_record(rhythm).result,
        "reference": twelve_lead and Reference(TwelveLeadRhythm(twelve_lead), NOON.utc),
    }
    return StudyScreen(patient_code=code, **usual | changes)


def reading(reviewer, label, blind=True):
    return Reading(
        screen_id="0" * 32, label=Label(label), reviewer=reviewer, made=NOON, blind=blind
    )


def test_the_first_screen_is_the_first_taken_unless_a_clock_is_in_doubt():
    repeat, first = screen("7", minute=5, twelve_lead="af"), screen("7", "noisy")
    [participant] = enrol([repeat, first]).participants
    assert (participant.first, participant.reference) == (first, repeat.reference)
    [participant] = enrol([repeat, screen("7", trusted=False)]).participants
    assert participant.first is repeat


def test_the_flow_accounts_for_every_screen():
    found = flow(
        enrol(
            [
                screen("1", voided=True),
                screen("1", "sinus", minute=1, twelve_lead="flutter"),
                screen("1", site="north", twelve_lead="af"),
                screen("2", consented=False),
                screen("3", simulated=True),
                screen("4", result=None),
                screen("4", minute=1, twelve_lead="af"),
                screen("", "noisy", twelve_lead="unreadable"),
                screen(""),
            ]
        )
    )
    assert [(step.count, list(step.left_out.values())) for step in found.trunk] == [
        (9, [1, 1, 1, 1]),
        (5, [1]),
        (4, []),
    ]
    assert [(b.result.count, b.with_reference, *b.diagnoses.values()) for b in found.branches] == [
        (2, 1, 1, 0, 0, 0, 0),
        (1, 1, 0, 1, 0, 0, 0),
        (1, 1, 0, 0, 0, 0, 1),
    ]


def test_groups_split_at_65_and_75_and_a_late_12_lead_is_pointed_out():
    ages = [64, 65, 74, 75, None]
    screens = [screen(str(a), age=a, minute=-20 * n, twelve_lead="af") for n, a in enumerate(ages)]
    found = report("S", enrol(screens), Comparison([]))
    assert [row[:2] for row in found.by_group.rows[1:5]] == [
        ["Age: under 65", "1"],
        ["Age: 65 to 74", "2"],
        ["Age: 75 and over", "1"],
        ["Age: not given", "1"],
    ]
    assert found.timing.endswith(
        "median 40 min, longest 1 h 20 min. Over 1 h apart, and still counted: 1."
    )


def test_agreement_is_of_first_readings_that_were_blind():
    changed_mind = [reading("a", "A"), reading("b", "N"), reading("b", "A", blind=False)]
    peeked = [reading("a", "A"), reading("b", "A", blind=False)]
    screens = [screen("1", readings=changed_mind), screen("2", readings=peeked)]
    readers = report("S", enrol(screens), Comparison([])).readers
    assert (readers.rows[0][1], readers.note[-2:]) == ("0.0%, 0 of 1", "1.")


@given(st.lists(st.tuples(st.sampled_from("ANO"), st.sampled_from("ANO")), max_size=30))
def test_kappa_is_scikit_learns(pairs):
    kappa = agreement(pairs).kappa
    if len({label for pair in pairs for label in pair}) < 2:
        assert kappa is None
    else:
        assert kappa.value == pytest.approx(cohen_kappa_score(*zip(*pairs, strict=True)))
        assert -1 <= kappa.low < kappa.high <= 1


def test_a_few_pairs_that_all_agree_are_not_proof():
    kappa = agreement(["AA", "NN"] * 5).kappa
    assert (kappa.value, kappa.low) == pytest.approx((1, 2 * 0.7225 - 1), abs=1e-3)


def test_a_large_study_is_analysed_a_part_at_a_time_and_no_screen_twice():
    records = {r.id: r for r in map(screen_record, ("af", "sinus", "noisy"))}
    rhythms = zip(records.values(), ("af", "sinus", "af"), strict=True)
    screens = [screen(r.id, id=r.id, result=r.result, twelve_lead=each) for r, each in rhythms]
    reanalysis, participants = Reanalysis(), enrol(screens).participants
    steps = [reanalysis.compare(participants, records.pop, budget_s=-1) for _ in range(4)]
    assert [step.waiting for step in steps] == [2, 1, 0, 0]
    for method in steps[-1].methods:
        found = method.statistics
        assert (found.sensitivity, found.true_negatives, found.heart_rate_errors) == (0.5, 1, 1)
    assert [method.name for method in steps[-1].methods] == ["default", "classic"]


@pytest.mark.parametrize("name", ["=1+1", "0042", "@SUM(A1)", "a;=1", "-1e3", "#N/A"])
def test_text_in_the_table_stays_text(name):
    rows = table.rows(name, enrol([screen("7")]).participants, b"key")
    cell = openpyxl.load_workbook(io.BytesIO(table.xlsx_bytes(rows))).active["A2"]
    assert (cell.value, cell.data_type) == (name, "s")
    [row] = csv.DictReader(io.StringIO(table.csv_bytes(rows).decode("utf-8-sig")))
    assert row["study"] == ("a;'=1" if ";" in name else f"'{name}")


def test_the_table_holds_no_identity():
    noted = replace(reading("Dr Named", "A"), note="Mrs Named")
    first = screen("Named", site="Named", age=97, readings=[noted], twelve_lead="af")
    rows = table.rows("S", enrol([first]).participants, b"key")
    assert not any(part in str(rows) for part in ("Named", first.id, "2026"))
    row = dict(zip(*rows, strict=True))
    assert (row["age"], row["blind_reading_1"], row["blind_reading_2"]) == (90, "af", None)
