"""How long an alarm takes from the store to the server, behind a backlog of screens.

    python -m benchmarks.alarm_upload

The peer is the same device with nothing else to send.
"""

import statistics
import tempfile
import threading
import time
from pathlib import Path

from afscreen.mysql import Address, connect
from afscreen.mysql.accounts import add_device
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.monitoring import Alarm, AlarmAction, AlarmCause
from afscreen.store import Store
from afscreen.store.outbox import backlog
from afscreen.upload.express import Express
from afscreen.upload.service import UploadService
from tests.firmware.upload.stock import save
from tests.mariadb import running_mariadb
from tests.records import screen_record, session

BACKLOG = 5000
ALARMS = 10


def delays_s(admin: Address, screens: int) -> list[float]:
    """Each alarm is saved just after the uploader has looked, which is the worst moment."""
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "store")) as store:
        account = add_device(admin, store.device_id)
        [bed, *_] = save(store, session(), *(screen_record() for _ in range(screens)))
        with Store(store.path) as first, Store(store.path) as second, connect(admin) as db:
            service = UploadService(first, account)
            express = Express(second, account, service.hurry)
            threads = [threading.Thread(target=lane.run) for lane in (service, express)]
            for thread in threads:
                thread.start()
            express.offer([LiveStatus(session=bed, state=MonitorState.MONITORING)])
            delays = []
            for _ in range(ALARMS):
                alarm = Alarm(
                    session_id=bed.id, time_s=0, cause=AlarmCause.AF, action=AlarmAction.RAISED
                )
                start = time.monotonic()
                save(store, alarm)
                while not db.execute("SELECT 1 FROM map_alarms WHERE id = %s", (alarm.id,)):
                    time.sleep(0.01)
                delays.append(time.monotonic() - start)
            assert bool(backlog(store).screens) == bool(screens), "the backlog ran out"
            service.stop()
            express.stop()
            for thread in threads:
                thread.join()
    return delays


def main() -> None:
    with running_mariadb() as server:
        for screens in (BACKLOG, 0):
            delays = delays_s(server.new_database(), screens)
            median, worst = statistics.median(delays), max(delays)
            print(f"{screens:5} screens waiting: median {median:.2f} s, worst {worst:.2f} s")


if __name__ == "__main__":
    main()
