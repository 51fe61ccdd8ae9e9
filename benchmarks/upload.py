"""100 devices drain 10,000 screens into one MariaDB: `python -m benchmarks.upload`.

Each device is a thread with its own store, account and TLS connection. The peer is PyMySQL
inserting the same rows from memory over as many connections, with no outbox, checksum or
procedure. Both commit each screen by itself. Devices and server share this machine's cores.
"""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from afscreen.mysql import Address, connect
from afscreen.mysql.accounts import add_device
from afscreen.store import Store
from afscreen.store.columns import Columns
from afscreen.store.kinds import KIND_IN, to_columns
from afscreen.store.outbox import backlog
from afscreen.store.records import add_row
from afscreen.upload.drain import drain
from tests.mariadb import query, running_mariadb
from tests.records import screen_record

DEVICES = 100
SCREENS_EACH = 100
SCREENS = DEVICES * SCREENS_EACH
TIMEOUT_S = 120


@dataclass(frozen=True)
class Cost:
    screens_per_s: float
    device_cpu_ms: float
    server_cpu_ms: float
    sent_bytes: float  # Both ways, without TLS's and TCP's own.
    stored_bytes: float


def measure(admin: Address, send: Callable[[int], None]) -> Cost:
    [server] = psutil.Process().children()

    def counters() -> list[float]:
        traffic = query(admin, "SHOW GLOBAL STATUS LIKE 'Bytes\\_%'")
        sent = sum(int(row["Value"]) for row in traffic)
        return [time.monotonic(), time.process_time(), sum(server.cpu_times()[:2]), sent]

    before = counters()
    with ThreadPoolExecutor(DEVICES) as pool:
        list(pool.map(send, range(DEVICES)))
    wall_s, device_s, server_s, sent = (
        (end - start) / SCREENS for start, end in zip(before, counters(), strict=True)
    )
    assert query(admin, "SELECT count(*) AS n FROM screens") == [{"n": SCREENS}]
    query(admin, "ANALYZE TABLE screens")
    [table] = query(admin, "SHOW TABLE STATUS LIKE 'screens'")
    stored = (table["Data_length"] + table["Index_length"]) / SCREENS
    return Cost(1 / wall_s, 1000 * device_s, 1000 * server_s, sent, stored)


def measure_uploader(admin: Address, screens: list[list[Columns]]) -> Cost:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        stores = [stack.enter_context(Store(Path(folder, str(n)))) for n in range(DEVICES)]
        accounts = [add_device(admin, store.device_id) for store in stores]
        for store, rows in zip(stores, screens, strict=True):
            with store.writing() as db:
                for row in rows:
                    add_row(db, KIND_IN["screens"], row)

        def send(device: int) -> None:
            sum(drain(stores[device], accounts[device], timeout_s=TIMEOUT_S))
            assert backlog(stores[device]).left == 0

        return measure(admin, send)


def measure_peer(admin: Address, screens: list[list[Columns]]) -> Cost:
    names = screens[0][0].keys()
    sql = (
        f"INSERT INTO screens (device_id, received_at, checksum, {', '.join(names)})"
        f" VALUES (%s, NOW(6), '', {', '.join(['%s'] * len(names))})"
    )

    def send(device: int) -> None:
        with connect(admin, TIMEOUT_S) as db:
            for row in screens[device]:
                db.execute(sql, (f"{device:032x}", *row.values()))

    return measure(admin, send)


def main() -> None:
    screens = [
        [to_columns(screen_record("sinus" if n % 10 else "af")) for n in range(SCREENS_EACH)]
        for _ in range(DEVICES)
    ]
    with running_mariadb() as server:
        ours, peer = (
            run(replace(server.new_database(), ca_file=str(server.ca_file)), screens)
            for run in (measure_uploader, measure_peer)
        )
    print(f"{'':16}{'uploader':>10}{'peer':>10}{'ratio':>8}")
    for name, value in vars(ours).items():
        other = getattr(peer, name)
        print(f"{name:16}{value:10.2f}{other:10.2f}{value / other:8.2f}")


if __name__ == "__main__":
    main()
