"""`afscreen db`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen_cli.output import JsonFlag, print_json, stderr, stdout

if TYPE_CHECKING:
    from afscreen.mysql import Address

app = typer.Typer(
    name="db",
    no_args_is_help=True,
    help="Set up the MySQL server. Put its administrator's URL in AFSCREEN_MYSQL_URL.",
)

# No option takes the password itself, since anyone can list a process's arguments.
AskPassword = Annotated[
    bool, typer.Option("--ask-password", help="Type the password, instead of having it in the URL.")
]


@app.command()
def init(ask_password: AskPassword = False, json: JsonFlag = False) -> None:
    """Create the database, bring it up to date, or repair it after a restore. Safe to repeat."""
    from afscreen.mysql.setup import SCHEMA_VERSION, init_database

    admin = admin_address(ask_password)
    scripts = init_database(admin, stderr.print)
    if json:
        print_json({"server": str(admin), "version": SCHEMA_VERSION, "scripts_run": scripts})
    else:
        stdout.print(f"{admin} {'now' if scripts else 'already'} has schema {SCHEMA_VERSION}")
        stdout.print("Its procedures are made afresh, and every account has its rights")


@app.command()
def add_device(
    device_id: Annotated[
        str | None, typer.Argument(help="From Settings, About. Left out: this device.")
    ] = None,
    name: Annotated[str, typer.Option(help="What people call it, such as 'Ward 4'.")] = "",
    save: Annotated[
        bool, typer.Option("--save", help="Put the URL in this device's settings, unseen.")
    ] = False,
    ask_password: AskPassword = False,
    json: JsonFlag = False,
) -> None:
    """Make an account that can only add one device's records, and print its URL.

    Run again, it replaces the password.
    """
    from afscreen.mysql import accounts
    from afscreen.settings import update_settings
    from afscreen.store import Store
    from afscreen.system.paths import Home
    from afscreen.upload.link import open_link

    admin = admin_address(ask_password)
    home = Home.default()
    if device_id is None:
        # A copy that still has the original's id is given its own, and so its own account.
        with Store(home.store) as store, open_link(store, admin) as link:
            device_id = link.device_id
    elif save:
        raise AfscreenError("--save is for this device's own account: leave out the id.")
    device_id = device_id.strip().lower()
    account = accounts.add_device(admin, device_id, name)
    url = None if save else account.secret_url()
    if save:
        update_settings({"upload": {"url": account.secret_url()}}, home)
    if json:
        print_json({"device_id": device_id, "user": account.user, "url": url})
    elif save:
        stdout.print(f"Saved in {home.settings}. Unset AFSCREEN_MYSQL_URL, and restart the daemon.")
    else:
        stdout.print(url)
        stderr.print("Set this as `url` under [upload] on the device. It is not shown again.")


@app.command()
def remove_device(
    device_id: Annotated[str, typer.Argument(help="From the table `devices`.")],
    ask_password: AskPassword = False,
) -> None:
    """Shut out a lost or retired device. Its records stay."""
    from afscreen.mysql import accounts

    accounts.remove_device(admin_address(ask_password), device_id.strip().lower())
    stdout.print(f"Device {device_id} can no longer upload")


def admin_address(ask_password: bool) -> "Address":
    from afscreen.mysql import required_address
    from afscreen.settings import load_settings

    address = required_address(load_settings().upload)
    if ask_password:
        typed = typer.prompt(f"Password of {address.user}", hide_input=True, err=True)
        return replace(address, password=typed)
    return address
