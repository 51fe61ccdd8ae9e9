"""Monitors' statuses, and a bed that sends them as a device does."""

import threading
from contextlib import contextmanager
from uuid import uuid4

from afscreen.mysql.accounts import add_device
from afscreen.records.monitoring import Monitor
from afscreen.store import Store
from afscreen.upload.express import Express
from tests import monitors
from tests.records import session


def status(bed, *causes, monitor=Monitor.MAP, acknowledged=False, site="", **changes):
    begun = session(monitor, patient_code=f"10{bed}", bed=bed, site=site)
    usual = {"bed": bed, "heart_rate_bpm": 74}
    if monitor is Monitor.MAP:
        usual |= {"morphology_level": "none", "rhythm_level": "none"}
    alarms = [alarm(begun, cause, acknowledged=acknowledged) for cause in causes]
    return monitors.live(begun, alarms=alarms, **usual | changes)


def alarm(begun, cause, **changes):
    return monitors.alarm(cause, id=uuid4().hex, patient_code=begun.patient_code, **changes)


class Bedside:
    """The device's real link to the server, offered a status every `every_s` as the daemon does."""

    def __init__(self, express, now):
        self._express, self.now = express, now

    def report(self, now=None):
        self.now = now or self.now
        self._express.offer([self.now])


@contextmanager
def bedside(admin, path, now, route=lambda address: address, every_s=2.0):
    """`route` gives the address by which the device reaches the server."""
    stop = threading.Event()
    with Store(path) as store:
        express = Express(store, route(add_device(admin, store.device_id)), lambda: None)
        bed = Bedside(express, now)

        def keep_reporting():
            bed.report()
            while not stop.wait(every_s):
                bed.report()

        threads = [threading.Thread(target=work) for work in (express.run, keep_reporting)]
        for thread in threads:
            thread.start()
        try:
            yield bed
        finally:
            stop.set()
            express.stop()
            for thread in threads:
                thread.join()
