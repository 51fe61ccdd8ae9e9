import pytest

from afscreen.protocol.upload import Backlog
from afscreen.store import outbox
from afscreen.store.monitoring import add_records
from afscreen.store.outbox import Standing
from afscreen.store.screens import save_screen
from tests.firmware.upload.stock import add_screens, monitor_records, save


def parcels(store, standing=Standing.WAITING):
    return [parcel for batch in outbox.batches(store, standing) for parcel in batch]


def test_a_record_enters_once_and_only_if_it_is_saved(store):
    def fail_to_save():
        with store.writing() as db:
            add_records(db, *monitor_records())
            raise InterruptedError

    [screen] = add_screens(store, 1)
    save_screen(store, screen)
    with pytest.raises(InterruptedError):
        fail_to_save()
    assert outbox.backlog(store) == Backlog(screens=1)
    save(store, *monitor_records())
    assert outbox.backlog(store) == Backlog(screens=1, monitor_records=6)


def test_alarms_go_first_and_a_new_screen_overtakes_the_trends(store):
    for _ in range(10):
        save(store, *monitor_records())
    batches = outbox.batches(store, Standing.WAITING)
    first = next(batches)
    [screen] = add_screens(store, 1)
    rest = [parcel for batch in batches for parcel in batch]
    assert [parcel.kind.table for parcel in first] == ["sessions"] * 20 + ["map_alarms"] * 5
    assert rest[5].columns["id"] == screen.id
    assert len({parcel.sequence for parcel in first + rest}) == len(first + rest) == 61


def test_a_record_never_goes_before_its_session(store):
    for _ in range(20):
        save(store, *monitor_records())
    sent = set()
    for number, batch in enumerate(outbox.batches(store, Standing.WAITING)):
        if number < 5:
            save(store, *monitor_records())
        for parcel in batch:
            sent.add(parcel.columns["id"])
            assert parcel.columns.get("session_id", parcel.columns["id"]) in sent
    assert len(sent) == 25 * 6


def test_answers_are_kept_and_a_late_refusal_is_ignored(store):
    add_screens(store, 3)
    first, second, _ = (parcel.sequence for parcel in parcels(store))
    outbox.settle(store, {first: "too odd"})
    assert outbox.backlog(store) == Backlog(screens=2, refused=1, refusal="too odd")
    assert [parcel.sequence for parcel in parcels(store, Standing.REFUSED)] == [first]
    outbox.settle(store, {first: "", second: ""})
    outbox.settle(store, {second: "a late word from another uploader"})
    left = outbox.backlog(store)
    assert (left.screens, left.refused, left.refusal) == (1, 0, "")
    assert left.last_upload
