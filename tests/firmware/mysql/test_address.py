"""No test here opens a connection."""

import ssl
import traceback

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.pretty import pretty_repr

from afscreen.errors import AfscreenError
from afscreen.mysql import Address, configured_address, required_address
from afscreen.mysql.connection import tls_options
from afscreen.settings import Settings, UploadSettings


def test_a_url_is_taken_apart():
    address = Address.parse(" mysql://ward%204:a%2Fb@[::1]:3307/af-1?tls=off&ca_file=/a%20b.pem\n")
    assert (address.user, address.password, address.host) == ("ward 4", "a/b", "::1")
    assert (str(address), address.tls, address.ca_file) == ("[::1]:3307/af-1", "off", "/a b.pem")
    assert str(Address.parse("mysql://root@localhost/afscreen")) == "localhost:3306/afscreen"


@pytest.mark.parametrize("password", ["a/b", "a@b", "a#b?c", "a:b", "100%", "a@b/c?d", "é ü"])
def test_a_password_need_not_be_escaped(password):
    address = Address.parse(f"mysql://me:{password}@db.example/afscreen")
    assert (address.password, str(address)) == (password, "db.example:3306/afscreen")


@given(st.text(min_size=1), st.text(), st.text())
def test_an_address_survives_its_url(user, password, ca_file):
    address = Address(user=user, password=password, host="::1", database="d", ca_file=ca_file)
    assert Address.parse(address.secret_url()) == address


@pytest.mark.parametrize(
    "url",
    [
        "postgres://me:hunter2@db.example/afscreen",
        "mysql://me:hunter2@db.example",
        "mysql://me:hunter2/afscreen",
        "mysql://me:hunter2@db.example:99999/afscreen",
        "mysql://me:hunter2@db..example/afscreen",
        "mysql://me:hunter2@db.example/af`screen",
        "mysql://me@db.example/afscreen?password=hunter2",
        "mysql://me@db.example/afscreen?tls=hunter2",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(AfscreenError, match="The server's") as caught:
        Address.parse(url)
    assert "hunter2" not in "".join(traceback.format_exception(caught.value))


def test_no_repr_shows_the_password():
    settings = Settings(upload=UploadSettings("mysql://me:hunter2@db.example/afscreen"))
    for value in (settings, required_address(settings.upload)):
        assert "hunter2" not in f"{value} {value!r} {pretty_repr(value)}"


def test_the_environment_overrides_the_settings_url_and_keeps_their_tls(monkeypatch):
    assert configured_address(UploadSettings()) is None
    settings = UploadSettings("mysql://me@one.example/a", "required", "/ca.pem")
    assert required_address(settings).host == "one.example"
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", "mysql://me@two.example/a")
    address = required_address(settings)
    assert (address.host, address.tls, address.ca_file) == ("two.example", "required", "/ca.pem")


@pytest.mark.parametrize(
    "place",
    [
        "db.example/a",
        "192.0.2.7/a",
        "[2001:db8::1]/a",
        "127.0.0.1.example/a",
        "localhost.example/a",
        "localhost/a?tls=required",
    ],
)
def test_off_loopback_the_certificate_and_its_name_are_verified(place):
    context = tls_options(Address.parse(f"mysql://me@{place}"))["ssl"]
    assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)
    assert context.minimum_version >= ssl.TLSVersion.TLSv1_2


@pytest.mark.parametrize(
    "place", ["localhost/a", "127.0.0.1/a", "[::1]/a", "db.example/a?tls=off", "db/a?socket=/s"]
)
def test_plain_text_is_for_this_computer_or_by_request(place):
    assert tls_options(Address.parse(f"mysql://me@{place}")) == {"ssl_disabled": True}


@pytest.mark.parametrize("name", ["missing.pem", "notes.txt", "."])
def test_an_unreadable_authority_is_named(tmp_path, name):
    (tmp_path / "notes.txt").write_text("not a certificate")
    with pytest.raises(AfscreenError, match="must be a PEM file"):
        tls_options(Address.parse("mysql://me@db.example/a", ca_file=str(tmp_path / name)))
