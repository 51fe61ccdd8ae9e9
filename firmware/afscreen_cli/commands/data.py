"""`afscreen data`: get the public data sets that the tests and the figures use."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout
from afscreen_gateware.common.extras import install_advice

if TYPE_CHECKING:
    from afscreen.datasets.folders import Inventory

app = typer.Typer()
data = typer.Typer(no_args_is_help=True, help="Get the data sets that tests and figures use.")
app.add_typer(data, name="data")

_Names = Annotated[
    list[str] | None, typer.Argument(metavar="[SET]...", help="Such as mitdb. Default: all.")
]
_Root = Annotated[
    Path, typer.Option("--dir", envvar="AFSCREEN_DATA", help="The folder that holds the sets.")
]


@data.command()
def fetch(
    root: _Root,
    names: _Names = None,
    full: Annotated[
        bool, typer.Option("--full", help="Every record, not only those that the figures use.")
    ] = False,
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="In place of physionet.org/files.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Download sets from PhysioNet, checking each file. Run it again to go on after a break."""
    from afscreen.datasets import catalogue, fetching, folders

    found = []
    for data_set in catalogue.named(names or ()):
        with progress_bar() as bar:
            task = bar.add_task(data_set.name, total=None)

            def show(done: int, total: int) -> None:
                bar.update(task, completed=done, total=total)  # noqa: B023 - not called later

            folder = fetching.fetch(data_set, root, full, mirror, show)
        found.append(folders.inventory(data_set, folder))
        _print(found[-1], as_json)
    if lacking := [each.name for each in found if each.missing]:
        raise AfscreenError(f"the publisher lacks records of {', '.join(lacking)}")
    if any(each.different for each in found):
        stderr.print("Some records match their publisher's checksums but not the project's copy.")


@data.command()
def check(root: _Root, names: _Names = None, as_json: JsonFlag = False) -> None:
    """Say whether each record that the figures use is there, and is the same."""
    from afscreen.datasets import catalogue, folders

    faulty = []
    for data_set in catalogue.named(names or ()):
        found = folders.inventory(data_set, root / data_set.name)
        _print(found, as_json)
        if found.missing or found.different:
            faulty.append(found.name)
    if faulty:
        raise AfscreenError(f"to put this right, run: afscreen data fetch {' '.join(faulty)}")


@data.command()
def cells(root: _Root) -> None:
    """Compute atrial_cells: action potentials of a model cell, for the MAP engine's tests."""
    if not find_spec("myokit"):
        raise AfscreenError(f"computing the cells needs Myokit: {install_advice('cells')}")
    from afscreen.datasets.cells.scenes import scenes
    from afscreen.datasets.cells.simulation import CELLS, PacedCell, write_scene

    folder, paced, every = root / "atrial_cells", PacedCell(), scenes()
    folder.mkdir(parents=True, exist_ok=True)
    with progress_bar() as bar:
        beats = len(CELLS) * sum(len(scene.cycles_ms) for scene in every.values())
        task = bar.add_task("Pacing", total=beats)
        for cell_name, cell in CELLS.items():
            for name, scene in every.items():
                trace_mv, truths = paced.play(cell, scene, lambda: bar.advance(task))
                write_scene(folder / f"courtemanche-{cell_name}_{name}", trace_mv, truths)
    stdout.print(f"Written to {folder}")


def _print(found: "Inventory", as_json: bool) -> None:
    if as_json:
        print_json(found)
        return
    faults = [
        f"{len(records):,} {what}, such as {records[0]}"
        for what, records in (("missing", found.missing), ("different", found.different))
        if records
    ]
    stdout.print(f"{found.name}: {found.records:,} records, {'; '.join(faults) or 'all as listed'}")
