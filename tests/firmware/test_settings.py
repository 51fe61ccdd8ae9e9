import stat
import tomllib
from pathlib import Path

import msgspec
import pytest

from afscreen.errors import AfscreenError
from afscreen.settings import Settings, load_settings, update_settings


@pytest.fixture
def file(home):
    return home / "settings.toml"


def test_no_file_gives_the_defaults():
    assert load_settings() == Settings()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_is_read(file, encoding):
    file.write_bytes('[sensor]\r\nport = "/dev/serial0"\r\n'.encode(encoding))
    assert load_settings().sensor.port == "/dev/serial0"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"[screen]\nmethd = 'classic'", "unknown field `methd`"),
        (b"[screen]\nmethod = 'magic'", "`screen.method`"),
        (b"[classic]\nr_wave = 17", "`classic.r_wave`"),
        (b"[classic]\nr_wave = nan", "`classic.r_wave`"),
        (b"[screen\n", "not valid TOML.*line 1"),
        (b"version = 2\n[future]", "newer afscreen"),
        ("# Café".encode("cp1252"), "save it as UTF-8"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(file, content, message):
    file.write_bytes(content)
    with pytest.raises(AfscreenError, match=f"settings.toml.*{message}"):
        load_settings()


def test_an_update_keeps_comments_and_other_values(file):
    file.write_text("# Ward 3\n[classic]\nr_wave = 0.3  # tuned\n")
    update_settings({"classic": {"interval": 0.1}, "display": {"clock_24h": False}})
    settings = load_settings()
    assert (settings.classic.r_wave, settings.classic.interval) == (0.3, 0.1)
    assert not settings.display.clock_24h
    assert "# Ward 3" in file.read_text()
    assert "# tuned" in file.read_text()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


@pytest.mark.parametrize("changes", [{"classic": {"r_wave": 2}}, {"version": {"a": 1}}])
def test_a_bad_update_writes_nothing(file, changes):
    file.write_text("[classic]\nr_wave = 0.3\n")
    with pytest.raises(AfscreenError):
        update_settings(changes)
    assert file.read_text() == "[classic]\nr_wave = 0.3\n"


def test_the_manual_lists_every_setting_with_its_default():
    manual = (Path(__file__).parents[2] / "docs/settings.md").read_text()
    listed = tomllib.loads(manual.split("```toml")[1].split("```")[0])
    assert listed == msgspec.to_builtins(Settings())


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        ('[screen]\nmethod = "Classic"', 'Choose from: "classic", "default"'),
        ("[display]\ngain_mm_per_mv = 15", "Choose from: 5, 10, 20"),
        ("[upload]\ntls = true", 'Choose from: "auto", "off", "required"'),
        ('[gpio]\nbuzzer = "yes"', "Choose from: true, false"),
        ("[classic]\nrwave = 0.2", "The keys are: r_wave, interval, irregular"),
        ("[sceen]", "The keys are: version, sensor, screen"),
    ],
)
def test_a_bad_choice_lists_the_good_ones(file, content, choices):
    file.write_text(content)
    with pytest.raises(AfscreenError, match=choices):
        load_settings()
