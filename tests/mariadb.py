"""A real MariaDB on a temporary folder and a loopback port, for tests and benchmarks.

With AFSCREEN_MYSQLD set to a `mysqld`, as `make mysql-test` does, it is MySQL instead.
"""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import pytest
import trustme

from afscreen.mysql import Address, ServerError, connect
from afscreen.mysql.records import add_record
from afscreen.mysql.setup import init_database

DEVICE_ID = "d" * 32
ROOT_PASSWORD = "r00t/pa$$ w@rd:é"  # Awkward on purpose, and easy to search for in output.

MYSQLD = os.environ.get("AFSCREEN_MYSQLD")

_WAIT_S = 120

#: Making a database is several times quicker. What is committed still outlives a killed server.
_NO_SYNC = (
    "--sync-binlog=0" if MYSQLD else "--debug-no-sync",
    "--innodb-flush-method=nosync",
    "--innodb-file-per-table=0",
)


class MariaDB:
    """It offers TLS as 127.0.0.1, with a certificate signed by `ca_file`."""

    def __init__(self, folder, *options):
        self.folder = Path(folder)
        self.ca_file = self.folder / "ca.pem"
        self.root = Address(
            user="root",
            password=ROOT_PASSWORD,
            host="127.0.0.1",
            port=free_port(),
            database="mysql",
        )
        self._common = [
            "--no-defaults",
            f"--user={pwd.getpwuid(os.getuid()).pw_name}",
            f"--datadir={self.folder / 'data'}",
            f"--tmpdir={self.folder}",  # A server that starts deletes all the #sql files there.
            "--innodb-redo-log-capacity=32M" if MYSQLD else "--innodb-log-file-size=16M",
        ]
        self._options = options
        self._process = None

    def install(self):
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.ca_file)
        certificate = authority.issue_cert("127.0.0.1")
        certificate.private_key_and_cert_chain_pem.write_to_path(self.folder / "server.pem")
        (self.folder / "init.sql").write_text(
            f"SET NAMES utf8mb4;\nALTER USER root@localhost IDENTIFIED BY '{ROOT_PASSWORD}';\n"
            f"ALTER USER IF EXISTS root@'127.0.0.1' IDENTIFIED BY '{ROOT_PASSWORD}';\n",
            encoding="utf-8",
        )
        options = ["--auth-root-authentication-method=normal", "--skip-test-db"]
        command = [_program("mariadb-install-db"), *self._common, *options]
        if MYSQLD:
            command = [MYSQLD, *self._common, "--initialize-insecure"]
        subprocess.run(command, check=True, capture_output=True, timeout=_WAIT_S)

    def start(self):
        command = [
            MYSQLD or _program("mariadbd"),
            *self._common,
            "--bind-address=127.0.0.1",
            f"--port={self.root.port}",
            f"--socket={self.folder / 'socket'}",
            f"--init-file={self.folder / 'init.sql'}",
            f"--ssl-cert={self.folder / 'server.pem'}",
            f"--ssl-key={self.folder / 'server.pem'}",
            *(["--loose-mysqlx=OFF", "--secure-file-priv=NULL"] if MYSQLD else []),
            *self._options,
        ]
        log = self.folder / "server.log"
        with log.open("ab") as output:
            self._process = subprocess.Popen(command, stdout=output, stderr=output)
        deadline = time.monotonic() + _WAIT_S
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                with connect(self.root):
                    return
            except ServerError:
                time.sleep(0.05)
        raise RuntimeError(f"MariaDB did not start:\n{log.read_text()}")

    def kill(self):
        """As a crash would. `start` brings it back, with its data and its port."""
        if self._process:
            self._process.kill()
            self._process.wait(_WAIT_S)

    def unused_address(self):
        """The administrator's address of a database that doesn't exist yet."""
        return replace(self.root, database=f"afscreen_{uuid4().hex[:12]}")

    def new_database(self):
        address = self.unused_address()
        init_database(address)
        return address


@contextmanager
def running_mariadb(*options):
    """`options` are added to mariadbd's."""
    with tempfile.TemporaryDirectory(prefix="mariadb-") as folder:
        server = MariaDB(folder, *options)
        try:
            server.install()
            server.start()
            yield server
        finally:
            server.kill()


@pytest.fixture(scope="session")
def mariadb(tool):
    tool(MYSQLD or "mariadbd")
    with running_mariadb(*_NO_SYNC) as server:
        yield server


@pytest.fixture
def database(mariadb):
    """The administrator's `Address` of a new database that has the schema."""
    return mariadb.new_database()


def query(address, sql, *arguments):
    with connect(address) as db:
        db.execute(sql, arguments or None)
        return list(db.fetchall())


def dump(address, *options):
    """As the server's own backup tool writes it."""
    program = Path(MYSQLD).with_name("mysqldump") if MYSQLD else "mariadb-dump"
    flavour = ["--set-gtid-purged=OFF"] if MYSQLD else []
    return _run_client(program, address, *flavour, *options)


def load(address, sql):
    """Play a dump into the database, which is made if it is not there."""
    query(replace(address, database="mysql"), f"CREATE DATABASE IF NOT EXISTS {address.database}")
    _run_client(Path(MYSQLD).with_name("mysql") if MYSQLD else "mariadb", address, input=sql)


def _run_client(program, address, *options, input=None):
    login = [f"-h{address.host}", f"-P{address.port}", f"-u{address.user}"]
    command = [program, "--no-defaults", *login, *options, address.database]
    environment = os.environ | {"MYSQL_PWD": address.password}
    done = subprocess.run(command, input=input, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def send(address, *records, device_id=DEVICE_ID):
    """Add screens and the monitors' records as the uploader does, a session before its own."""
    with connect(address) as db:
        for record in records:
            add_record(db, record, device_id)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _program(name):
    return shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"])) or name
