from afscreen.protocol.upload import Backlog, UploadNow, UploadStatus
from tests.ui import gallery
from tests.ui.harness import layout_faults
from tests.ui.scenes.screening import SIMULATED
from tests.ui.scenes.upload import OFFLINE, SERVER


def test_the_page_says_what_is_waiting_and_why():
    ui = gallery.visit("upload-offline")
    assert {"412", "130,260", "Can’t upload", SERVER} <= set(ui.words)
    assert ui.shows(OFFLINE.problem)
    assert ui.shows("(clock not set)")


def test_a_refusal_is_shown_with_its_reason():
    assert gallery.visit("upload-refused").shows("a different record has the same id")


def test_damage_is_named_and_counted_in_the_header(ui):
    assert gallery.visit("upload-damaged").shows("0a1b0a1b")
    ui.publish(UploadStatus("", Backlog(screens=5, damaged=37)))
    assert "37" in ui.words


def test_upload_now_asks_the_daemon_unless_it_is_off_or_busy():
    ui = gallery.visit("upload-offline")
    ui.tap("Upload now")
    assert ui.daemon.commands[-1] == UploadNow()
    assert "Upload now" not in gallery.visit("upload-off").targets
    assert "Upload now" not in gallery.visit("upload-sending").targets


def test_the_header_counts_only_what_is_due_to_go(ui):
    ui.publish(UploadStatus("", Backlog(screens=37)))
    assert "37" not in ui.words
    ui.publish(UploadStatus(SERVER, Backlog(screens=30, monitor_records=6, refused=1)))
    assert "37" in ui.words
    ui.publish(OFFLINE)
    assert "99+" in ui.words


def test_the_header_leaves_room_for_the_longest_patient_code():
    ui = gallery.visit("result-longest")
    ui.publish(OFFLINE, SIMULATED)
    assert layout_faults(ui.canvas) == []
