from afscreen.export import Format, Paper
from afscreen.protocol.export import (
    EndExport,
    ExportPhase,
    ExportProgress,
    Scope,
    StartExport,
    StickStatus,
)
from tests.ui.harness import saved_screen


def test_from_no_stick_to_safe_to_remove(ui):
    ui.open_setting("Export")
    assert ui.shows("Plug in a USB stick")
    assert "Export" not in ui.targets
    ui.publish(StickStatus(True))
    ui.tap("All screens", "EDF+", "Export")
    assert ui.daemon.commands[-1] == StartExport(Scope.SCREENS, Format.EDF)

    ui.publish(ExportProgress(ExportPhase.WRITING, 3, 1))
    assert ui.shows("Exporting 2 of 3")
    assert not ui.shows("Safe to remove")
    ui.publish(ExportProgress(ExportPhase.DONE, 3, 3))
    assert ui.shows("Safe to remove")
    ui.tap("Done")
    assert (ui.daemon.commands[-1], ui.page) == (EndExport(), "SettingsPage")


def test_the_outcome_of_a_long_export_stays_as_long_as_any_other_page(ui):
    ui.open_setting("Export")
    ui.publish(ExportProgress(ExportPhase.WRITING, 3, 1))
    ui.wait(119)
    ui.publish(ExportProgress(ExportPhase.DONE, 3, 3))
    ui.wait(119)
    assert ui.shows("Safe to remove")
    ui.wait(2)
    assert ui.page == "HomePage"


def test_trends_are_always_pdf(ui):
    ui.publish(StickStatus(True))
    ui.open_setting("Export")
    ui.tap("CSV", "All trends", "Letter", "Export")
    assert ui.daemon.commands[-1] == StartExport(Scope.SESSIONS, Format.PDF, Paper.LETTER)


def test_a_screen_in_history_exports_itself(ui):
    ui.daemon.screens = [saved_screen(number=0), saved_screen(number=1)]
    ui.publish(StickStatus(True))
    ui.tap("History", "Screen id1", "Export to USB", "Export")
    assert ui.daemon.commands[-1] == StartExport(screen_id="id1")


def test_an_earlier_outcome_is_dismissed_for_another_screen(ui):
    ui.daemon.screens = [saved_screen()]
    ui.publish(StickStatus(True), ExportProgress(ExportPhase.DONE, 1, 1))
    ui.tap("History", "Screen id0", "Export to USB")
    assert EndExport() in ui.daemon.commands
