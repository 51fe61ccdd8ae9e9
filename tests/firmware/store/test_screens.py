from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from afscreen.errors import AfscreenError
from afscreen.records.capture import Capture
from afscreen.records.screen import analyse
from afscreen.store import StoreError
from afscreen.store.screens import list_screens, load_screen, save_screen
from afscreen.system.clock import Timestamp
from afscreen_device.ecg.frontend import GAP
from tests.records import screen_record, sensor_capture


def test_a_screen_comes_back_whole(store):
    capture = replace(sensor_capture("af"), fs=249.13)
    capture.counts[100:120], capture.lead_off[3000:3100] = GAP, 2
    saved = screen_record("af", capture=capture, patient_code="'); DROP --Ö", simulated=True)
    save_screen(store, saved)
    loaded = load_screen(store, saved.id)
    for name in ("id", "recorded", "patient_code", "simulated", "provenance", "result"):
        assert getattr(loaded, name) == getattr(saved, name)
    for name in ("counts", "lead_off", "fs", "ecg_mv"):
        np.testing.assert_array_equal(getattr(loaded.capture, name), getattr(capture, name))


@pytest.mark.parametrize("method", ["default", "classic"])
@pytest.mark.parametrize(
    "ecg_mv", [[], [0.0] * 7500, [np.nan] * 7500], ids=["empty", "flat", "lost"]
)
def test_a_screen_with_no_signal_comes_back_too(store, method, ecg_mv):
    capture = Capture.from_mv(np.array(ecg_mv), 250)
    result = analyse(capture, replace(screen_record().provenance, method=method))
    saved = screen_record(capture=capture, result=result)
    save_screen(store, saved)
    assert load_screen(store, saved.id).result == result


def test_saving_twice_keeps_one(store):
    record = screen_record()
    save_screen(store, record)
    save_screen(store, record)
    assert list_screens(store).total == 1


def test_the_list_is_newest_first_even_if_the_clock_went_back(store):
    for code, year in enumerate([2026, 2027, 1970]):
        recorded = Timestamp(datetime(year, 1, 1, tzinfo=UTC), trusted=year > 2000)
        save_screen(store, screen_record(recorded=recorded, patient_code=str(code)))
    rows = list_screens(store, limit=2).rows + list_screens(store, offset=2).rows
    assert [(row.patient_code, row.clock_trusted) for row in rows] == [
        ("2", False),
        ("1", True),
        ("0", True),
    ]


def test_an_unknown_id_is_an_error(store):
    with pytest.raises(AfscreenError, match="no screen 'nope'"):
        load_screen(store, "nope")


def test_damaged_samples_are_not_shown(store):
    record = screen_record()
    save_screen(store, record)
    with store.writing() as db:
        db.execute("UPDATE screens SET counts = substr(counts, 1, 500)")
    with pytest.raises(StoreError, match="damaged"):
        load_screen(store, record.id)
