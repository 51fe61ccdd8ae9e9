"""`afscreen store`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from afscreen_cli.output import JsonFlag, print_json, stderr, stdout
from afscreen_cli.stored import counted, existing_store

if TYPE_CHECKING:
    from afscreen.store.salvage import Salvage

app = typer.Typer(
    name="store",
    no_args_is_help=True,
    help="Check, back up, restore or salvage the device's store.",
)


@app.command()
def check(json: JsonFlag = False) -> None:
    """Check every page and every record's seal. Names what is damaged, and then fails."""
    from afscreen.store import Store
    from afscreen.store.check import check_store

    with Store(path := existing_store()) as store:
        findings = check_store(store)
    if json:
        print_json({"records": findings.records, "faults": findings.faults})
    else:
        sound = f"{path} is sound: {findings.records:,} records"
        stdout.print("\n".join(findings.faults) or sound)
    if findings.faults:
        raise store.damaged()


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The copy. It replaces an earlier backup.")],
    json: JsonFlag = False,
) -> None:
    """Copy the whole store to one file, and check the copy. The daemon may be running."""
    from afscreen.store import Store
    from afscreen.store.backup import back_up

    with Store(existing_store()) as store:
        findings = back_up(store, file)
    if json:
        print_json({"file": str(file), "records": findings.records, "faults": findings.faults})
    else:
        stdout.print(f"{file} has {findings.records:,} records")
    if findings.faults:
        stderr.print("\n".join([*findings.faults, "Run `afscreen store salvage`."]))


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="From `afscreen store backup`.")],
    json: JsonFlag = False,
) -> None:
    """Replace the store with a backup, and keep the old file. Stop the daemon first."""
    from afscreen.store import backup
    from afscreen.system.paths import Home

    records, kept = backup.restore(file, Home.default().store)
    if json:
        print_json({"records": records, "kept_file": kept and str(kept)})
    else:
        stdout.print(
            f"Restored {records:,} records" + (f". The old store is {kept}" if kept else "")
        )


@app.command()
def salvage(json: JsonFlag = False) -> None:
    """Rebuild a damaged store from what is sound, and keep the old file. Stop the daemon first."""
    from afscreen.store import salvage

    path = existing_store()
    report = salvage.Salvage() if salvage.is_sound(path) else salvage.salvage(path)
    if json:
        print_json(
            asdict(report) | {"saved": report.saved, "kept_file": str(report.kept_file or "")}
        )
    elif report.kept_file:
        _print_salvage(report)
    else:
        stdout.print(f"{path} is sound, and is left as it is")


def _print_salvage(report: "Salvage") -> None:
    stdout.print(f"Saved {counted(report.saved)}")
    for record_id in report.mended:
        stdout.print(f"Mended a flipped bit in {record_id}")
    if report.unsealed:
        stdout.print(
            f"{report.unsealed:,} of them make sense, but had no seal to be checked against"
        )
    for lost in report.lost:
        stdout.print(f"Lost the {lost.noun} {lost.id}" + ("; the server has it" * lost.on_server))
    if report.has_new_id:
        stdout.print("The device's id was lost. Run `afscreen db add-device` for its new one")
    stdout.print(f"The damaged file is {report.kept_file}")
