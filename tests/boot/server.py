"""The clinic's MariaDB, on this machine's loopback."""

from contextlib import contextmanager
from dataclasses import replace

import trustme

from afscreen.mysql.accounts import add_device
from tests.mariadb import running_mariadb

#: What the guest's router calls it.
SERVER_NAME = "db.clinic.test"


class Server:
    def __init__(self, mariadb, ca_pem):
        self.ca_pem = ca_pem
        self.address = mariadb.new_database()

    def add_device(self, device_id):
        """The URL of a new account, as the device would reach it."""
        account = add_device(self.address, device_id, "Boot test")
        return replace(account, host=SERVER_NAME, port=3306).secret_url()


@contextmanager
def running_server(folder):
    authority, key = trustme.CA(), folder / "server.pem"
    authority.issue_cert(SERVER_NAME).private_key_and_cert_chain_pem.write_to_path(key)
    with running_mariadb(f"--ssl-cert={key}", f"--ssl-key={key}") as mariadb:
        yield Server(mariadb, authority.cert_pem.bytes())
