import pytest

from afscreen.daemon.system import CHECK_STORE_S, SystemJob
from afscreen.errors import AfscreenError
from afscreen.protocol.system import ChangePreferences, Preferences, StoreStatus
from afscreen.settings import load_settings


def test_a_full_disk_is_reported_and_clears_by_itself(rig, monkeypatch):
    job = SystemJob(rig.context)

    def problem_with(free_bytes):
        monkeypatch.setattr(rig.store, "free_bytes", lambda: free_bytes)
        rig.now += CHECK_STORE_S
        job.step()
        job.step()
        return rig.context.state(StoreStatus).problem

    assert "disk is full" in problem_with(1 << 20)
    assert problem_with(1 << 30) == ""


def test_a_changed_preference_is_kept_and_announced(rig):
    job = SystemJob(rig.context)
    rig.send(job, ChangePreferences({"display": {"gain_mm_per_mv": 20}}))
    job.step()
    assert rig.context.state(Preferences).display.gain_mm_per_mv == 20
    assert load_settings().display.gain_mm_per_mv == 20


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"sensor": {"port": "x"}}, "settings file"), ({"screen": {"method": "x"}}, "screen.method")],
)
def test_a_bad_change_is_refused(rig, changes, message):
    with pytest.raises(AfscreenError, match=message):
        rig.send(SystemJob(rig.context), ChangePreferences(changes))
    assert not rig.context.home.settings.exists()
