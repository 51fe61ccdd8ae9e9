"""`afscreen review`."""

import getpass
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen.system.text import MAX_NAME_LENGTH
from afscreen_cli.commands.db import AskPassword, admin_address
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout
from afscreen_gateware.common.extras import install_advice

if TYPE_CHECKING:
    from afscreen.review.reviewers import Reviewers
    from afscreen.review.sources import Source

app = typer.Typer(name="review")

DEFAULT_PORT = 8080

StoreFlag = Annotated[
    bool, typer.Option("--store", help="Use this device's own store, even if a server is set.")
]
Name = Annotated[str, typer.Argument(help="As it will stand beside each reading.")]


@app.callback(invoke_without_command=True)
def review(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0: any free one.")] = DEFAULT_PORT,
    allow_remote: Annotated[
        bool, typer.Option("--allow-remote", help="Allow a --host off loopback, without TLS.")
    ] = False,
    store: StoreFlag = False,
) -> None:
    """Serve the page on which a physician reviews screens."""
    context.obj = store
    if context.invoked_subcommand:
        return
    reviewers = _reviewers()
    from afscreen.review.access import Access
    from afscreen.review.web import server
    from afscreen.review.web.app import create_app

    source = _source(store)
    with server.listen(host, port, allow_remote=allow_remote) as listener:
        with source.open() as repository:
            repository.devices()  # A wrong account should fail now, and not at the first visit.
        if not server.is_loopback(listener):
            stderr.print(
                "Warning: this page has no TLS. Anyone on the network can read passwords and "
                "patients' records, unless it is reached only through a TLS proxy or a VPN."
            )
        if not reviewers.all():
            stderr.print("Nobody can sign in yet. Run `afscreen review add-reviewer NAME`.")
        site = create_app(source, Access(reviewers))
        stderr.print(f"Showing {source} at {server.url_of(listener)}")
        server.serve(site, listener)


@app.command()
def add_reviewer(
    name: Name,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password from standard input.")
    ] = False,
) -> None:
    """Let someone sign in, or give them a new password. It asks for the password."""
    accounts = _reviewers()
    from afscreen.review.reviewers import check_name

    name = check_name(name)
    if password_stdin:
        password = sys.stdin.readline().rstrip("\r\n")
    else:
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    is_new = accounts.add(name, password)
    stdout.print(
        f"{name} {'can now sign in' if is_new else 'has a new password'} ({accounts.path})"
    )


@app.command()
def remove_reviewer(name: Name) -> None:
    """Shut a reviewer out, at once. Their readings stay."""
    _reviewers().remove(name)
    stdout.print(f"{name} can no longer sign in")


@app.command()
def reviewers(json: JsonFlag = False) -> None:
    """List who can sign in."""
    for reviewer in _reviewers().all():
        if json:
            print_json({"name": reviewer.name})
        else:
            stdout.print(reviewer.name)


@app.command()
def add_account(
    save: Annotated[
        bool, typer.Option("--save", help="Put the URL in this computer's settings, unseen.")
    ] = False,
    ask_password: AskPassword = False,
    json: JsonFlag = False,
) -> None:
    """Make the page's MySQL account, which can only read records and add to them.

    Put the administrator's URL in AFSCREEN_MYSQL_URL. Run again, it replaces the password.
    """
    from afscreen.mysql.accounts import add_review_account
    from afscreen.settings import update_settings
    from afscreen.system.paths import Home

    account = add_review_account(admin_address(ask_password))
    if save:
        update_settings({"review": {"url": account.secret_url()}})
    if json:
        print_json({"user": account.user, "url": None if save else account.secret_url()})
    elif save:
        settings = Home.default().settings
        stdout.print(f"Saved in {settings}. Unset AFSCREEN_MYSQL_URL, and start `afscreen review`.")
    else:
        stdout.print(account.secret_url())
        stderr.print("Set this as `url` under [review] in the settings. It is not shown again.")


@app.command()
def export(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
    twelve_lead: Annotated[
        bool, typer.Option("--twelve-lead", help="Only screens with a 12-lead ECG, labelled by it.")
    ] = False,
    store: StoreFlag = False,
    json: JsonFlag = False,
) -> None:
    """Write the reviewed screens as a labelled folder, for evaluate, tune and train."""
    from afscreen.review.labelled import write_labelled_folder
    from afscreen.review.queries.access_log import Action

    source = _source(store or context.obj)
    with source.open() as repository, progress_bar() as bar:
        judged = repository.judged(twelve_lead_only=twelve_lead)
        written = write_labelled_folder(
            repository, bar.track(judged, description="Writing"), folder
        )
        user = getpass.getuser()[:MAX_NAME_LENGTH]
        repository.log_access(user, "command line", Action.EXPORTED_STUDY, "", written.description)
    if json:
        print_json(written)
    else:
        stdout.print(
            f"{folder}: screens {written.screens}, patients {written.patients}, from {source}"
        )
    if written.left_out:
        raise AfscreenError(f"Some screens were left out: see {folder / 'LEFT-OUT.txt'}")


@app.command()
def log(
    context: typer.Context,
    reviewer: Annotated[str | None, typer.Option(help="Only what this reviewer did.")] = None,
    patient: Annotated[str | None, typer.Option(help="Only the records under this code.")] = None,
    last: Annotated[int, typer.Option(min=1, max=10**6, help="How many lines.")] = 100,
    store: StoreFlag = False,
    json: JsonFlag = False,
) -> None:
    """Show who viewed and exported what on the page, the latest last."""
    from afscreen.present import people, times

    with _source(store or context.obj).open() as repository:
        lines = repository.access_log(last, reviewer=reviewer, patient_code=patient)
    for line in reversed(lines):
        if json:
            print_json(line)
            continue
        when = times.timestamp(line.logged_at, None) if line.logged_at else "Time unknown"
        whose = "" if line.patient_code is None else people.patient(line.patient_code)
        parts = when, line.reviewer, line.address, line.words, line.detail, whose, line.site
        stdout.print(*filter(None, (*parts, line.record_id)), sep="  ")


def _reviewers() -> "Reviewers":
    if not all(map(find_spec, ("argon2", "flask", "flask_wtf", "waitress"))):
        raise AfscreenError(f"The review page is not installed: {install_advice('review')}")
    from afscreen.review.reviewers import Reviewers
    from afscreen.system.paths import Home

    return Reviewers(Home.default())


def _source(store: bool) -> "Source":
    from afscreen.review.sources import StoreSource, configured_source
    from afscreen.system.paths import Home

    home = Home.default()
    return StoreSource(home.store) if store else configured_source(home)
