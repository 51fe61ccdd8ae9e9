import io
import socket
import stat

import pytest

from afscreen.mysql import Address
from afscreen.review.reviewers import Reviewers
from afscreen.review.sources import ServerSource, StoreSource, configured_source
from afscreen.review.web import server
from afscreen.settings import update_settings
from afscreen.system.paths import Home
from tests.mariadb import free_port

PASSWORD = "café au lait, twice"


@pytest.fixture
def add(cli, monkeypatch):
    def run(name, password=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\r\n"))
        return cli("review", "add-reviewer", name, "--password-stdin")

    return run


@pytest.fixture
def served(monkeypatch):
    """The addresses that would have been served."""
    addresses = []
    monkeypatch.setattr(server, "serve", lambda _, bound: addresses.append(bound.getsockname()))
    return addresses


def test_a_reviewer_is_kept_as_a_private_hash(add, cli, home):
    assert "can now sign in" in add("Zoë").out
    assert "has a new password" in add("ZOË", PASSWORD + "!").out
    assert cli("review", "reviewers", "--json").objects == [{"name": "Zoë"}]
    accounts = Reviewers(Home(home))
    assert stat.S_IMODE(accounts.path.stat().st_mode) == 0o600
    assert "$argon2id$" in accounts.path.read_text()
    assert "lait" not in accounts.path.read_text()
    assert accounts.verify("zoë", PASSWORD) is None
    assert accounts.verify("zoë", PASSWORD.replace("é", "e\u0301") + "!").name == "Zoë"
    assert cli("review", "remove-reviewer", "zoë").code == 0
    assert "no reviewer 'zoë'" in cli("review", "remove-reviewer", "zoë").err


def test_the_password_is_asked_for_twice_and_is_never_an_argument(cli, home, monkeypatch):
    typed = [PASSWORD, "a slip of the hand", PASSWORD, PASSWORD]
    monkeypatch.setattr("getpass.getpass", lambda *_, **__: typed.pop(0))
    assert cli("review", "add-reviewer", "a", PASSWORD).code == 2
    assert cli("review", "add-reviewer", "a", "--password", PASSWORD).code == 2
    assert cli("review", "add-reviewer", "a").code == 0
    assert not typed
    assert Reviewers(Home(home)).verify("a", PASSWORD)


@pytest.mark.parametrize(
    ("name", "password", "said"),
    [
        ("a", "short", "12 to 256 characters"),
        ("a", "caf\udce9 au lait, twice", "UTF-8"),
        (" ", PASSWORD, "printable"),
        ("a\nb", PASSWORD, "printable"),
        ("a" * 65, PASSWORD, "1 to 64"),
    ],
)
def test_a_bad_name_or_password_is_refused(add, cli, name, password, said):
    run = add(name, password)
    assert (run.code, said in run.err) == (1, True)
    assert cli("review", "reviewers").out == ""


@pytest.mark.parametrize(("content", "said"), [("{", "damaged"), ('{"version": 2}', "newer")])
def test_a_file_of_reviewers_that_cannot_be_read_is_not_overwritten(add, home, content, said):
    (home / "reviewers.json").write_text(content)
    assert said in add("a").err
    assert (home / "reviewers.json").read_text() == content


def test_by_default_it_serves_the_store_on_loopback_and_says_what_is_missing(cli, served):
    run = cli("review", "--port", 0)
    [(host, port)] = served
    assert host == "127.0.0.1"
    assert f"Showing this device’s own store at http://127.0.0.1:{port}/" in run.err
    assert "add-reviewer" in run.err
    assert "TLS" not in run.err


def test_off_loopback_needs_the_flag_and_warns(cli, served, monkeypatch):
    class Unbound(socket.socket):
        def getsockname(self):
            return "0.0.0.0", 8080

    monkeypatch.setattr(socket, "create_server", lambda *_, **__: Unbound())
    refused = cli("review", "--host", "0.0.0.0")
    assert (refused.code, "--allow-remote" in refused.err, served) == (1, True, [])
    assert "no TLS" in cli("review", "--host", "0.0.0.0", "--allow-remote").err
    assert served == [("0.0.0.0", 8080)]


def test_a_port_in_use_is_one_line(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("review", "--port", taken.getsockname()[1])
    assert (run.code, run.err.count("\n")) == (1, 1)
    assert "Address already in use" in run.err


def test_a_server_that_is_down_never_turns_into_the_store_unasked(cli, served, monkeypatch):
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", f"mysql://me:hunter2@127.0.0.1:{free_port()}/a")
    run = cli("review", "--port", 0)
    assert (run.code, served, "hunter2" in run.err) == (1, [], False)
    assert "own store" in cli("review", "--port", 0, "--store").err


@pytest.mark.parametrize(
    ("variable", "review", "upload", "chosen"),
    [
        ("", "", "", None),
        ("", "", "afd_1", None),
        ("afd_1", "", "afd_1", None),
        ("", "", "admin", "admin"),
        ("", "page", "admin", "page"),
        ("afd_1", "page", "afd_1", "page"),
        ("other", "page", "afd_1", "other"),
    ],
)
def test_the_source_is_the_first_account_that_can_read(
    home, monkeypatch, variable, review, upload, chosen
):
    def url(user):
        return user and f"mysql://{user}@127.0.0.1/afscreen"

    monkeypatch.setenv("AFSCREEN_MYSQL_URL", url(variable))
    update_settings({"review": {"url": url(review)}, "upload": {"url": url(upload)}})
    expected = ServerSource(Address.parse(url(chosen))) if chosen else StoreSource(Home(home).store)
    assert configured_source(Home(home)) == expected


def test_the_saved_account_is_what_a_bare_command_serves(cli, database, served, monkeypatch):
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", database.secret_url())
    [printed] = cli("review", "add-account", "--json").objects
    saved = cli("review", "add-account", "--save")
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", printed["url"])
    assert "refused the user name or password" in cli("review", "--port", 0).err
    monkeypatch.delenv("AFSCREEN_MYSQL_URL")
    assert f"Showing MySQL server {database}" in cli("review", "--port", 0).err
    account = configured_source(Home.default()).address
    assert account.user == printed["user"]
    assert account.password not in saved.out + saved.err
