import re
from pathlib import Path

import pytest

from afscreen.errors import AfscreenError
from afscreen.hil.bench_file import read_bench_file
from afscreen.hil.checks import CHECKS
from afscreen_device.generator import Model

MANUAL = (Path(__file__).parents[3] / "docs/bench.md").read_text()
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_example_reads_as_any_editor_saves_it(tmp_path, encoding):
    path = tmp_path / "bench.toml"
    path.write_text(EXAMPLE, encoding, newline="\r\n")
    bench = read_bench_file(path)
    assert bench.generator.model is Model.RIGOL
    assert (bench.ecg.divider, bench.ecg.channel, bench.map.channel) == (1001, 1, 2)
    assert bench.records.af == (str(tmp_path / "records/af.hea"),)


def test_the_manual_gives_every_check_its_limit():
    for name, check in CHECKS.items():
        assert f"| `{name}` | {check.limit} |" in MANUAL


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("divider = 1001", "divider = 1", r">= 100.*`ecg.divider`"),
        ("divider = 1001", "divider = 1e4", r"<= 1500.*`ecg.divider`"),
        ("divider = 1001", "divider = nan", r"`ecg.divider`"),
        ("divider = 1001", "", "missing required field `divider`"),
        ("divider = 1001", "divder = 1001", "unknown field `divder`"),
        ("channel = 2", "channel = 1", "share a channel"),
        ("channel = 2", "channel = 3", "`map.channel`"),
        ("ttyUSB1", "ttyUSB0", "is the sensor's port"),
        ("ttyUSB0", r"\u0000", "`ecg.port`"),
        ('"rigol-dg1000z"', '"rigol"', "give one of rigol-dg1000z, siglent-sdg1000x"),
        ("version = 1", "version = 2", "newer afscreen"),
        ("[ecg]", "[ecg", "not valid TOML"),
        (EXAMPLE[EXAMPLE.index("[ecg]") :], "", "nothing is wired"),
        ("version = 1", "#" * 70_000, "over 64 KiB"),
    ],
    ids=lambda text: text[:16],
)
def test_a_mistake_is_named(tmp_path, old, new, complaint):
    path = tmp_path / "bench.toml"
    path.write_text(EXAMPLE.replace(old, new))
    with pytest.raises(AfscreenError, match=complaint):
        read_bench_file(path)
