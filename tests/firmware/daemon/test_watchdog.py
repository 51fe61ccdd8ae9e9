import socket
from concurrent.futures import Future
from contextlib import suppress

from afscreen.daemon.watchdog import WatchdogJob


def test_systemd_is_fed_only_while_the_worker_turns_too(rig, home, monkeypatch):
    monkeypatch.setenv("NOTIFY_SOCKET", str(home / "notify"))
    job = WatchdogJob(rig.context)

    def heard_in(seconds):
        for _ in range(4 * seconds):
            job.step()
            rig.now += 0.25
        messages = []
        with suppress(BlockingIOError):
            while True:
                messages.append(systemd.recv(100, socket.MSG_DONTWAIT))
        return messages

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(home / "notify"))
        assert heard_in(3) == [b"READY=1\nWATCHDOG=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        monkeypatch.setattr(rig.context.worker, "submit", lambda _: Future())
        assert heard_in(3) == []
