"""`afscreen upload`."""

import logging
import signal
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer
from msgspec import to_builtins

from afscreen.errors import AfscreenError
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout

if TYPE_CHECKING:
    from afscreen.mysql import Address
    from afscreen.store import Store

app = typer.Typer()


@app.command()
def upload(
    once: Annotated[
        bool, typer.Option("--once", help="Try each record, then stop; fail if any is left.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Send the MySQL server whatever it lacks of the store. The daemon does this by itself."""
    from afscreen.mysql import required_address
    from afscreen.settings import load_settings
    from afscreen.store import Store
    from afscreen.system.paths import Home

    home = Home.default()
    address = required_address(load_settings(home).upload)
    if json and not once:
        raise AfscreenError("--json goes with --once.")
    with Store(home.store) as store:
        if once:
            _upload_once(store, address, json)
        else:
            _upload_until_stopped(store, address)


def _upload_once(store: "Store", address: "Address", json: bool) -> None:
    from afscreen.mysql import ServerError
    from afscreen.store.outbox import backlog
    from afscreen.upload.drain import drain

    uploaded, failure = 0, None
    with progress_bar() as bar:
        task = bar.add_task("Uploading", total=backlog(store).left or None)
        try:
            for confirmed in drain(store, address):
                uploaded += confirmed
                bar.update(task, completed=uploaded, total=uploaded + backlog(store).left)
        except ServerError as error:
            failure = error
    after, problem = backlog(store), str(failure or "")
    if json:
        print_json(
            {"uploaded": uploaded, "left": after.left, "problem": problem} | to_builtins(after)
        )
    else:
        stdout.print(f"{uploaded:,} uploaded to {address}, {after.left:,} left")
    if after.left:
        refusal = after.refused and f"The server refused {after.refused:,}: {after.refusal}."
        why = problem or refusal or "More were saved meanwhile."
        raise AfscreenError(f"{why} What is left stays in the store, to be sent later.")
    if after.damaged:
        raise AfscreenError(f"{after.damage} Run `afscreen store check`.")
    if failure:
        unchecked = f"Nothing was waiting, but what the server holds was not checked. {failure}"
        if not failure.is_unreachable:
            raise AfscreenError(unchecked)
        stderr.print(unchecked)


def _upload_until_stopped(store: "Store", address: "Address") -> None:
    from afscreen.upload.service import UploadService

    log = logging.getLogger("afscreen")
    log.setLevel(log.level or logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    log.info("uploading to %s", address)
    with suppress(KeyboardInterrupt):
        UploadService(store, address).run()
