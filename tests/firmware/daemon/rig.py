"""Driving jobs and daemons from tests."""

import time
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager
from dataclasses import replace

from afscreen.daemon.job import Context
from afscreen.protocol.client import Client
from afscreen.settings import load_settings
from afscreen.store import Store
from afscreen.system.paths import Home


class AtOnce(Executor):
    """A worker with no thread, so that a job's test has one order of events."""

    def submit(self, work, /, *args, **kwargs):
        future = Future()
        try:
            future.set_result(work(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


class Rig:
    """A job's surroundings: a real store, a clock that the test moves, and the events sent."""

    def __init__(self, folder):
        home = Home(folder)
        self.now = 0.0
        self.events = []
        self.store = Store(home.store)
        self.context = Context(
            home,
            load_settings(home),
            self.store,
            AtOnce(),
            self.events.append,
            clock=self._clock,
            timer=self._clock,
        )

    def _clock(self):
        return self.now

    def send(self, job, command):
        reply = job.handlers()[type(command)](command)
        return reply.result() if isinstance(reply, Future) else reply

    def play(self, job, capture, block=50):
        for start in range(0, capture.counts.size, block):
            part = slice(start, start + block)
            samples = replace(capture, counts=capture.counts[part], lead_off=capture.lead_off[part])
            self.now += samples.duration_s
            job.feed(samples)
            job.step()


class Caller(Client):
    """A client that can wait for an event."""

    def __init__(self, path):
        super().__init__(path)
        self._unread = []

    def wait_for(self, kind, wanted=lambda event: True, timeout_s=90):
        deadline = time.monotonic() + timeout_s
        while time.monotonic() < deadline:
            self._unread += self.poll()
            while self._unread:
                event = self._unread.pop(0)
                if isinstance(event, kind) and wanted(event):
                    return event
            time.sleep(0.01)
        raise AssertionError(f"no such {kind.__name__} in {timeout_s} s")


@contextmanager
def calling(folder):
    with closing(Caller(Home(folder).socket)) as caller:
        yield caller
