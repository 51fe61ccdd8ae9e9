"""`afscreen erase`."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen_cli.commands.db import AskPassword, admin_address
from afscreen_cli.output import JsonFlag, print_json, stderr, stdout
from afscreen_cli.stored import counted, existing_store

if TYPE_CHECKING:
    from afscreen.records.erasure import Erasure

app = typer.Typer()


@app.command()
def erase(
    code: Annotated[str, typer.Argument(help="The patient's code.")],
    site: Annotated[
        str | None, typer.Option(help="Needed if several sites use the code. '' is no site.")
    ] = None,
    server: Annotated[
        bool | None,
        typer.Option(
            "--server/--store",
            help="Where from. Left out: the server if AFSCREEN_MYSQL_URL is an administrator's.",
        ),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Don't ask first.")] = False,
    ask_password: AskPassword = False,
    json: JsonFlag = False,
) -> None:
    """Remove a patient's screens and sessions for good, after saying what will go."""
    if _is_administrator() if server is None else server:
        plan, note = _erase_from_server(code, site, yes, ask_password)
    else:
        plan, note = _erase_from_store(code, site, yes)
    if json:
        print_json({"patient_code": code, "site": plan.site, "erased": plan.counts})
    else:
        stdout.print(f"Erased {counted(plan.counts)}")
    stderr.print(note)


def _erase_from_store(code: str, site: str | None, yes: bool) -> tuple["Erasure", str]:
    from afscreen.protocol.watched import read_watched, write_watched
    from afscreen.store import Store, erasure
    from afscreen.store.replacing import kept_files
    from afscreen.system.paths import Home

    with Store(path := existing_store()) as store:
        plan = erasure.plan_erasure(store, code, site)
        if not plan.ids:
            erasure.scrub(store)  # In case an earlier run was cut short.
        _confirm(code, plan, f"the store {path}", yes)
        erasure.erase(store, plan)
    home = Home(path.parent)
    watched = read_watched(home)
    others = (s for s in watched.open if code not in (s.patient_code, s.earlier_patient))
    if (left := replace(watched, open=tuple(others))) != watched:
        write_watched(home, left)
    kept = "".join(f", {file}" for file in kept_files(path))
    return plan, f"Copies are not touched: the server, backups, exports{kept}."


def _erase_from_server(
    code: str, site: str | None, yes: bool, ask_password: bool
) -> tuple["Erasure", str]:
    from afscreen.mysql import connect, erasure
    from afscreen.mysql.setup import check_schema

    admin = admin_address(ask_password)
    with connect(admin) as db:
        check_schema(db)
        plan = erasure.plan_erasure(db, code, site)
    _confirm(code, plan, f"the server {admin}", yes)
    with connect(admin, erasure.TIMEOUT_S) as db:
        erasure.erase(db, plan)
    return (
        plan,
        "Devices erase their copies when they next connect. Backups and exports keep theirs.",
    )


def _confirm(code: str, plan: "Erasure", where: str, yes: bool) -> None:
    if not plan.ids:
        raise AfscreenError(f"There is nothing under the code {code!r} in {where}.")
    at_site = f" at {plan.site!r}" if plan.site else ""
    stderr.print(f"Patient {code!r}{at_site} has, in {where}: {counted(plan.counts)}.")
    try:
        agreed = yes or typer.confirm("Erase them? This can't be undone", err=True)
    except typer.Abort:
        agreed = False
    if not agreed:
        raise AfscreenError("Nothing was erased. Answer y, or add --yes.")


def _is_administrator() -> bool:
    from afscreen.mysql.accounts import DEVICE_PREFIX
    from afscreen.mysql.address import URL_VARIABLE, Address

    url = os.environ.get(URL_VARIABLE)
    return url is not None and url != "" and not Address.parse(url).user.startswith(DEVICE_PREFIX)
