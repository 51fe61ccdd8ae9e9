"""A quarter of an hour of the soak benchmark: every job at once, under every fault."""

from benchmarks import soak


def test_nothing_that_was_shown_is_lost(tool, monkeypatch):
    tool("mariadbd")
    monkeypatch.setitem(soak.FAULTS, "server", (6, 100))
    monkeypatch.setitem(soak.FAULTS, "restore", (6, 120))
    found, faults, _ = soak.soak(screens=6, duration_s=1000, seed=1)
    assert set(+faults) == {*soak.FAULTS, "flipped bit"}
    assert {name: wrong for name, (_, wrong) in found.items() if wrong} == {}
    assert all(count for count, _ in found.values())
