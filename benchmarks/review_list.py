"""The work list's time at 100,000 screens: `python -m benchmarks.review_list`.

Each time is of a whole signed-in request, from connecting to the finished HTML, without a browser.
The peer is the obvious query for the same rows, which sorts the table, with no counts or page.
A third of the screens have a reading.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from uuid import uuid4

import psutil
from flask.testing import FlaskClient

from afscreen.mysql import Address
from afscreen.review.access import Access
from afscreen.review.listing import PAGE_ROWS
from afscreen.review.reviewers import Reviewers
from afscreen.review.sources import ServerSource, Source, StoreSource, add_server_account
from afscreen.review.web.app import create_app
from afscreen.store import Store
from afscreen.store.rows import insert
from afscreen.store.screens import to_columns
from afscreen.system.paths import Home
from tests.firmware.review.clinic import NAME, PASSWORD, sign_in
from tests.mariadb import fill_screens, query, running_mariadb
from tests.records import screen_record

SCREENS = 100_000
PATIENTS = 20_000
REPEATS = 9
TARGET_MS = 200

VIEWS = {
    "To review, first page": "/",
    "All, last page": "/?status=all&page=4000",
    "Reviewed, last page": "/?status=reviewed&page=4000",
    "One result, not simulated": "/?verdict=sinus&simulated=hide",
    "One patient": "/?status=all&patient=1042",
}
SERVER_VIEWS = VIEWS | {"One device": f"/?device={7:032x}"}

PEER = (
    "SELECT id, recorded_at, patient_code, verdict, heart_rate_bpm FROM screens"
    f" ORDER BY verdict <> 'af', sequence DESC LIMIT {PAGE_ROWS}"
)
READ_A_THIRD = (
    "INSERT INTO readings (screen_id, label, twelve_lead, note, reviewer, read_at, clock_trusted)"
    " SELECT id, 'N', 0, '', 'reviewer', '2026-03-14T12:00:00+00:00', 1 FROM screens"
    " WHERE sequence % 3 = 0"
)


def median_ms(work: Callable[[], object]) -> tuple[float, float]:
    """CPU time, with any server's, and wall time."""
    servers = psutil.Process().children()

    def clocks_s() -> tuple[float, float]:
        served_s = sum(sum(server.cpu_times()[:2]) for server in servers)
        return time.process_time() + served_s, time.monotonic()

    work()
    runs = []
    for _ in range(REPEATS):
        before = clocks_s()
        work()
        runs.append([1000 * (end - start) for start, end in zip(before, clocks_s(), strict=True)])
    cpu_ms, wall_ms = map(statistics.median, zip(*runs, strict=True))
    return cpu_ms, wall_ms


def visit(client: FlaskClient, url: str, expected: str = 'href="/screens/') -> None:
    assert expected in client.get(url).text, url


def report(title: str, source: Source, home: Home, peer: Callable[[], object]) -> None:
    client = create_app(source, Access(Reviewers(home))).test_client()
    sign_in(client)
    peer_ms, peer_wall_ms = median_ms(peer)
    print(f"\n{title:28}{'CPU ms':>8}{'wall ms':>9}{'to peer':>9}   (target {TARGET_MS} ms)")
    for name, url in (SERVER_VIEWS if source.is_server else VIEWS).items():
        cpu_ms, wall_ms = median_ms(partial(visit, client, url))
        print(f"{name:28}{cpu_ms:8.0f}{wall_ms:9.0f}{cpu_ms / peer_ms:9.2f}")
    study_ms, study_wall_ms = median_ms(partial(visit, client, "/study", "95% CI"))
    print(f"{'Study page (no target)':28}{study_ms:8.0f}{study_wall_ms:9.0f}")
    print(f"{'Peer':28}{peer_ms:8.0f}{peer_wall_ms:9.0f}", flush=True)


def fill_server(admin: Address) -> None:
    fill_screens(admin, SCREENS, patients=PATIENTS)
    for first in range(0, 2 * SCREENS, 2000):  # In steps, each within the connection's timeout.
        step = f" AND sequence BETWEEN {first} AND {first + 1999}"
        query(admin, READ_A_THIRD + step)
        query(admin, "UPDATE screens SET reviewed = 1 WHERE sequence % 3 = 0" + step)
    query(admin, "ANALYZE TABLE screens, readings")


def fill_store(store: Store) -> None:
    af, sinus = (to_columns(screen_record(rhythm)) for rhythm in ("af", "sinus"))
    with store.writing() as db:
        for number in range(SCREENS):
            own = {"id": uuid4().hex, "patient_code": str(number % PATIENTS)}
            insert(db, "screens", (sinus if number % 10 else af) | own)
        db.execute(READ_A_THIRD)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Home(Path(folder))
        Reviewers(home).add(NAME, PASSWORD)
        with running_mariadb() as server:
            fill_server(admin := server.new_database())
            source = ServerSource(add_server_account(admin))
            report("MariaDB", source, home, lambda: query(admin, PEER))
        with Store(home.store) as store:
            fill_store(store)

            def peer() -> object:
                with store.reading() as db:
                    return db.execute(PEER).fetchall()

            report("The device's store", StoreSource(home.store), home, peer)


if __name__ == "__main__":
    main()
