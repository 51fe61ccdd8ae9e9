import socket
from dataclasses import replace

import pytest
from pymysql.constants import CLIENT

from afscreen.mysql import ServerError
from afscreen.mysql.address import Tls
from tests.firmware.upload.proxy import WAIT_S, listening
from tests.mariadb import query


def cipher(address):
    return query(address, "SHOW SESSION STATUS LIKE 'Ssl_cipher'")[0]["Value"]


def test_tls_is_real_when_an_authority_is_named(mariadb):
    assert cipher(replace(mariadb.root, ca_file=str(mariadb.ca_file)))
    assert not cipher(mariadb.root)


def test_a_unix_socket_serves_in_place_of_the_port(mariadb):
    address = replace(mariadb.root, socket=str(mariadb.folder / "socket"))
    sql = "SELECT host FROM information_schema.processlist WHERE id = CONNECTION_ID()"
    assert query(address, sql) == [{"host": "localhost"}]


def test_a_certificate_that_the_system_does_not_trust_is_refused(mariadb):
    with pytest.raises(ServerError, match="certificate is not trusted"):
        cipher(replace(mariadb.root, tls=Tls.REQUIRED))


def test_a_certificate_for_another_name_is_refused(mariadb):
    with pytest.raises(ServerError, match=r"not trusted \(Hostname mismatch"):
        cipher(replace(mariadb.root, host="localhost", ca_file=str(mariadb.ca_file)))


def test_a_server_without_tls_is_told_nothing(mariadb):
    with socket.create_connection((mariadb.root.host, mariadb.root.port), WAIT_S) as real:
        greeting = bytearray(real.recv(4096))
    flags = greeting.index(0, 5) + 14  # After the version, a thread id and half of the salt.
    greeting[flags + 1] &= ~(CLIENT.SSL >> 8)
    heard = []

    def serve(client):
        client.sendall(greeting)
        heard.append(client.recv(4096))

    with (
        listening(replace(mariadb.root, tls=Tls.REQUIRED), serve) as plain,
        pytest.raises(ServerError, match="does not offer TLS"),
    ):
        cipher(plain)
    assert heard == [b""]


@pytest.mark.parametrize("words", [b"HTTP/1.1 302 Found\r\n\r\n", b"\x02\0\0\0hi"])
def test_another_kind_of_server_is_a_plain_error(mariadb, words):
    with (
        listening(mariadb.root, lambda client: client.sendall(words)) as other,
        pytest.raises(ServerError, match="not a MySQL server"),
    ):
        cipher(other)
