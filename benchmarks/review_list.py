"""The review page at a million screens from 1,000 devices: `python -m benchmarks.review_list`.

Each time is of a whole signed-in request, from connecting to the finished HTML, without a browser.
The peer is the obvious query for one page of the work list, which sorts the table. The server's
screens are of full size, so it needs about 15 GB of disk. The device's own store gets a tenth of
them, which is more than a card would hold unread.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import psutil
from flask.testing import FlaskClient

from afscreen.mysql import Address, connect
from afscreen.mysql.accounts import add_review_account
from afscreen.records.base import new_id
from afscreen.records.label import Label
from afscreen.records.reading import Reading
from afscreen.review.access import Access
from afscreen.review.listing import MOST_COUNTED, PAGE_ROWS
from afscreen.review.reviewers import Reviewers
from afscreen.review.sources import ServerSource, Source, StoreSource
from afscreen.review.web.app import create_app
from afscreen.store import Store
from afscreen.store.kinds import KIND_IN, to_columns
from afscreen.store.records import add_records, add_row
from afscreen.system.paths import Home
from tests.firmware.review.clinic import NAME, NOON, PASSWORD, sign_in
from tests.mariadb import running_mariadb, send
from tests.records import screen_record

SCREENS = 1_000_000
STORE_SCREENS = 100_000
DEVICES = 1000
SITES = 100
SCREENS_A_PATIENT = 5
STUDY_PARTICIPANTS = 200
REPEATS = 9
#: The indexes take about 1 GB. MariaDB's own setting, 128 MB, is too small for such a server.
SERVER_OPTIONS = ("--innodb-buffer-pool-size=2G", "--innodb-log-file-size=1G")

LISTED = 'href="/screens/'
#: The address, what its page must hold, and the target in milliseconds.
VIEWS = {
    "To review, first page": ("/", LISTED, 200),
    "All, page 400": (f"/?status=all&page={MOST_COUNTED // PAGE_ROWS}", LISTED, 200),
    "Reviewed, page 400": (f"/?status=reviewed&page={MOST_COUNTED // PAGE_ROWS}", LISTED, 200),
    "One result, not simulated": ("/?verdict=sinus&simulated=hide", LISTED, 200),
    "A filter that none passes": ("/?simulated=only", "No screen matches", 200),
    "One patient": ("/?status=all&patient=1042", LISTED, 200),
    "Next blind strip": ("/blind/next", 'class="trace"', 200),
    "Study page, all readings": ("/study?reference=readings", "95% CI", 1000),
}
SERVER_VIEWS = VIEWS | {
    "One device": (f"/?device={7:032x}", LISTED, 200),
    "One site": ("/?site=site+7", LISTED, 200),
    "One day, long ago": ("/?from=2025-02-01&to=2025-02-01", LISTED, 200),
    "One month, long ago": ("/?from=2025-02-01&to=2025-02-28", LISTED, 200),
    "A year": ("/?from=2025-01-01&to=2025-12-31", LISTED, 200),
    "Study page, all 12-leads": ("/study?reference=12-lead", "95% CI", 1000),
    "Study page, a named study": ("/study", "Flow of participants", 1000),
}

PEER = (
    "SELECT id, recorded_at, patient_code, verdict, heart_rate_bpm FROM screens"
    f" ORDER BY urgent DESC, verdict <> 'af', sequence DESC LIMIT {PAGE_ROWS}"
)

_BATCH = 1000  # MariaDB and MySQL both recurse that deep.
_COPIED = (
    "received_at, checksum, clock_trusted, simulated, verdict, heart_rate_bpm, provenance, result,"
    " fs, mv_per_count, rest_counts, counts, lead_off"
)
# A screen a minute, a tenth of them AF, and a third read. The last are a study's, with 12-leads.
_ADD_SCREENS = f"""
    INSERT INTO screens (
        sequence, id, device_id, site, patient_code, recorded_at, study, consented,
        reviewed, stage, reading, label, reference, {_COPIED}
    )
    WITH RECURSIVE numbers (n) AS (
        SELECT %(first)s UNION ALL SELECT n + 1 FROM numbers WHERE n < %(last)s
    ), planned AS (
        SELECT n, CRC32(n) MOD {SCREENS // SCREENS_A_PATIENT} AS patient,
            CRC32(-n) MOD 3 = 0 AS is_read, n > {SCREENS - STUDY_PARTICIPANTS} AS is_studied,
            IF(n MOD 10 = 0 OR n MOD 97 = 0, 'A', 'N') AS truth
        FROM numbers
    )
    SELECT n, LEFT(SHA2(n, 256), 32), LOWER(LPAD(HEX(patient MOD {DEVICES}), 32, '0')),
        CONCAT('site ', patient MOD {SITES}), patient,
        DATE_FORMAT('2025-01-01' + INTERVAL n MINUTE, '%%Y-%%m-%%dT%%H:%%i:%%s.000000+00:00'),
        IF(is_studied, 'Benchmark', ''), is_studied, is_read, is_read, IF(is_read, n, NULL),
        IF(is_read, truth, NULL), IF(is_studied, truth, NULL), {_COPIED}
    FROM planned STRAIGHT_JOIN samples ON samples.verdict = IF(n MOD 10 = 0, 'af', 'sinus')
"""
_ADD_READINGS = """
    INSERT INTO readings (
        sequence, id, screen_id, label, twelve_lead, note, reviewer, read_at, clock_trusted
    )
    SELECT sequence, id, id, label, 0, '', 'another', recorded_at, 1 FROM screens
    WHERE sequence BETWEEN %(first)s AND %(last)s AND label IS NOT NULL
"""
_ADD_TWELVE_LEADS = """
    INSERT INTO twelve_leads (
        id, device_id, received_at, checksum, screen_id, taken_at, rhythm, note, reviewer, made_at,
        clock_trusted, file_name
    )
    SELECT id, device_id, received_at, checksum, id, recorded_at,
        IF(reference = 'A', 'af', 'sinus'), '', 'another', recorded_at, 1, ''
    FROM screens WHERE study = 'Benchmark'
"""


def median_ms(work: Callable[[], object], repeats: int = REPEATS) -> tuple[float, float]:
    """CPU time, with any server's, and wall time."""
    servers = psutil.Process().children()

    def clocks_s() -> tuple[float, float]:
        served_s = sum(sum(server.cpu_times()[:2]) for server in servers)
        return time.process_time() + served_s, time.monotonic()

    runs = []
    for _ in range(repeats):
        before = clocks_s()
        work()
        runs.append([1000 * (end - start) for start, end in zip(before, clocks_s(), strict=True)])
    cpu_ms, wall_ms = map(statistics.median, zip(*runs, strict=True))
    return cpu_ms, wall_ms


def visit(client: FlaskClient, url: str, expected: str) -> None:
    assert expected in client.get(url, follow_redirects=True).text, url


def report(title: str, source: Source, home: Home, peer: Callable[[], object]) -> None:
    client = create_app(source, Access(Reviewers(home))).test_client()
    sign_in(client)
    peer_ms, peer_wall_ms = median_ms(peer, repeats=3)
    print(f"\n{title:28}{'CPU ms':>8}{'wall ms':>9}{'target':>8}{'to peer':>9}")
    for name, (url, expected, target_ms) in (SERVER_VIEWS if source.is_server else VIEWS).items():
        cpu_ms, wall_ms = median_ms(partial(visit, client, url, expected))
        print(
            f"{name:28}{cpu_ms:8.0f}{wall_ms:9.0f}{target_ms:8}{cpu_ms / peer_ms:9.3f}", flush=True
        )
    print(f"{'Peer':28}{peer_ms:8.0f}{peer_wall_ms:9.0f}", flush=True)


def fill_server(admin: Address) -> None:
    """Copied within the server, with the columns that its procedures would have filled in."""
    send(admin, screen_record("af"), screen_record("sinus"))
    with connect(admin, timeout_s=600) as db:
        db.execute(f"CREATE TEMPORARY TABLE samples SELECT {_COPIED} FROM screens")
        db.execute("DELETE FROM screens")
        db.executemany(
            "INSERT INTO devices (id, name, added_at) VALUES (%s, %s, NOW())",
            [(f"{number:032x}", f"Device {number}") for number in range(DEVICES)],
        )
        for first in range(1, SCREENS, _BATCH):
            for sql in (_ADD_SCREENS, _ADD_READINGS):
                db.execute(sql, {"first": first, "last": first + _BATCH - 1})
        db.execute(_ADD_TWELVE_LEADS)
        db.execute("ANALYZE TABLE screens, readings")


def measure_server(admin: Address, home: Home) -> None:
    with connect(admin, timeout_s=600) as db:
        report("MariaDB", ServerSource(add_review_account(admin)), home, partial(db.execute, PEER))


def measure_store(home: Home) -> None:
    af, sinus = (to_columns(screen_record(rhythm)) for rhythm in ("af", "sinus"))
    with Store(home.store) as store:
        with store.writing() as db:
            for number in range(STORE_SCREENS):
                own = {"id": new_id(), "patient_code": str(number // SCREENS_A_PATIENT)}
                add_row(db, KIND_IN["screens"], (sinus if number % 10 else af) | own)
                if number % 3 == 0:
                    label = Label.NORMAL if number % 10 else Label.AF
                    add_records(
                        db, Reading(screen_id=own["id"], label=label, reviewer="another", made=NOON)
                    )

        def peer() -> object:
            with store.reading() as db:
                return db.execute(PEER).fetchall()

        report("The device's store", StoreSource(home.store), home, peer)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Home(Path(folder))
        Reviewers(home).add(NAME, PASSWORD)
        with running_mariadb(*SERVER_OPTIONS) as server:
            fill_server(admin := server.new_database())
            measure_server(admin, home)
        measure_store(home)


if __name__ == "__main__":
    main()
