"""The entry point: gathers the commands, and turns a failure into one line on stderr."""

import logging
import pkgutil
from importlib import import_module
from typing import Annotated

import typer

import afscreen
from afscreen_cli import commands
from afscreen_cli.output import EXPECTED_ERRORS, print_error


def _print_version(asked: bool) -> None:
    if asked:
        print(f"afscreen {afscreen.__version__}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Log more.")] = False,
) -> None:
    """Find atrial fibrillation and warn of it. A research prototype: no result is a diagnosis."""
    logging.basicConfig(format="%(levelname)s: %(message)s", level=logging.WARNING)
    for package in ("afscreen", "afscreen_device", "afscreen_ui"):
        logging.getLogger(package).setLevel(logging.DEBUG if verbose else logging.NOTSET)


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_global_options)
    for module in pkgutil.iter_modules(commands.__path__):
        app.add_typer(import_module(f"{commands.__name__}.{module.name}").app)
    return app


def main(args: list[str] | None = None) -> None:
    try:
        build_app()(args, prog_name="afscreen")
    except EXPECTED_ERRORS as error:
        print_error(error)
        raise SystemExit(1) from None
