"""What each release offered to programs still works. `surface.txt` has a line for each name."""

import enum
import inspect
import pkgutil
import re
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from unittest.mock import MagicMock

import msgspec
import numpy as np
import pytest
import typer

import afscreen
from afscreen._aliases import MOVED
from afscreen.protocol import codec
from afscreen.protocol.base import Command, Event
from afscreen.review.web.app import create_app
from afscreen_cli.main import build_app

LINES = sorted(
    {
        line
        for file in Path(__file__).parent.glob("*/surface.txt")
        for line in file.read_text().splitlines()
    }
)
REQUIRED = {line.removeprefix("required ") for line in LINES if line.startswith("required ")}


def offered(pattern):
    found = [match.groups() for line in LINES if (match := re.fullmatch(pattern, line))]
    assert found
    return found


@contextmanager
def unless_it_needs_the_train_extra():
    try:
        yield
    except ModuleNotFoundError as error:
        if error.name not in ("torch", "onnx"):
            raise


def test_every_module_imports_from_its_old_path():
    for (name,) in offered(r"module (\S+)"):
        with unless_it_needs_the_train_extra():
            import_module(name)


def test_an_old_path_is_the_very_module_at_the_new_one():
    for old, new in MOVED.items():
        with unless_it_needs_the_train_extra():
            assert import_module(old) is import_module(new)
            assert import_module(new).__spec__.name == new


def test_every_name_and_every_member_of_an_enum_is_there():
    for name, value in offered(r"(afscreen[\w.]*)(?:=(.*))?"):
        thing = pkgutil.resolve_name(name)
        if value is not None:
            assert isinstance(thing, enum.Enum)
            assert str(thing.value) == value, name


def test_every_parameter_keeps_its_place_and_no_new_one_is_required():
    owners = set()
    for owner, place, name in offered(r"(afscreen[\w.]*)\((?:(\d+):)?(\w+)\)"):
        parameters = list(inspect.signature(pkgutil.resolve_name(owner)).parameters)
        assert name in parameters, owner
        assert place is None or parameters.index(name) == int(place), (owner, name)
        owners.add(owner)
    for owner in owners:
        for p in inspect.signature(pkgutil.resolve_name(owner)).parameters.values():
            if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
                assert f"{owner}({p.name})" in REQUIRED


def test_every_command_takes_its_flags_and_their_values():
    root = typer.main.get_command(build_app())
    for words, value in offered(r"afscreen ([^=]+)(?:=(.*))?"):
        command, (*path, last) = root, words.split()
        for word in path:
            command = command.commands[word]
        flags = {flag: p for p in command.params for flag in (*p.opts, *p.secondary_opts)}
        if last in flags:
            assert value is None or value in list(type(flags[last].default)), words
            assert not flags[last].required or f"afscreen {words}" in REQUIRED
        else:
            assert last in getattr(command, "commands", {}), words


def test_every_route_answers_its_method():
    needed = [p for p in inspect.signature(create_app).parameters.values() if p.default is p.empty]
    rules = list(create_app(*(MagicMock() for _ in needed)).url_map.iter_rules())
    for method, route in offered(r"(GET|POST) (\S+)"):
        assert any(rule.rule == route and method in rule.methods for rule in rules), route


def test_every_message_keeps_its_fields_and_no_command_needs_a_new_one():
    codec.decode_command(b'{"type": "EndScreen"}')  # Loads every module of messages.
    kinds = [Command, Event]
    for kind in kinds:
        kinds += kind.__subclasses__()
    fields = {kind.__name__: {f.name: f for f in msgspec.structs.fields(kind)} for kind in kinds}
    for name, field in offered(r"message (\w+)(?:\.(\w+))?"):
        assert name in fields
        assert field is None or field in fields[name], name
    for kind in Command.__subclasses__():
        if f"message {kind.__name__}" in LINES:
            for field in fields[kind.__name__].values():
                assert not field.required or f"message {kind.__name__}.{field.name}" in REQUIRED


@pytest.mark.parametrize("job", ["screen", "risk", "map"])
def test_json_lines_keep_their_keys(job, cli, tmp_path):
    phase_s = np.arange(310 * 250) / 250 % 0.75
    trace = np.exp(-(((phase_s - 0.3) / 0.015) ** 2))
    if job == "map":
        trace = np.interp(phase_s, [0.1, 0.104, 0.25, 0.4], [0, 1, 0.9, 0])[: 30 * 250]
    np.savetxt(tmp_path / "in.csv", trace, fmt="%.3f", header="ecg_mv", comments="")
    printed = cli(job, tmp_path / "in.csv", "--fs", 250, "--json").objects[-1]
    assert {key for (key,) in offered(rf"json {job} (\w+)")} <= set(printed)


def test_a_star_import_gives_the_public_names_and_the_manual_lists_them():
    given = {}
    exec("from afscreen import *", given)
    assert "screen" in given
    assert set(given) - {"__builtins__"} == set(afscreen.__all__) == set(afscreen._HOMES)
    manual = (Path(__file__).parents[2] / "docs/api.md").read_text()
    assert [name for name in afscreen.__all__ if f"`{name}" not in manual] == []
