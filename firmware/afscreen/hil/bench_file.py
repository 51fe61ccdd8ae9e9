"""The bench file: which generator, and how it is wired to the device."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
import tomlkit
from tomlkit.exceptions import TOMLKitError

from afscreen.errors import AfscreenError
from afscreen.settings import Table
from afscreen.system.files import read_text
from afscreen_device.generator import Model

BENCH_VERSION = 1
MAX_FILE_BYTES = 64 * 1024

Text = Annotated[str, msgspec.Meta(pattern=r"^[^\x00-\x1f]+\Z")]
Channel = Literal[1, 2]


class GeneratorTable(Table, frozen=True):
    model: Model
    resource: Text


class EcgTable(Table, frozen=True):
    port: Text
    #: Under 100 the generator's noise would show. Over 1500, 6 mV would need more than ±5 V.
    divider: Annotated[float, msgspec.Meta(ge=100, le=1500)]
    channel: Channel = 1
    relays: Text | None = None


class MapTable(Table, frozen=True):
    spi_device: Text
    channel: Channel = 2


class RecordsTable(Table, frozen=True):
    """ECG files of known rhythm. `fs` does what `afscreen screen --fs` does."""

    sinus: tuple[Text, ...] = ()
    af: tuple[Text, ...] = ()
    fs: Annotated[float, msgspec.Meta(ge=100, le=2000)] | None = None


class BenchFile(Table, frozen=True):
    generator: GeneratorTable
    ecg: EcgTable | None = None
    map: MapTable | None = None
    records: RecordsTable = RecordsTable()
    version: Annotated[int, msgspec.Meta(ge=1)] = BENCH_VERSION

    def __post_init__(self) -> None:
        if not (self.ecg or self.map):
            raise ValueError("nothing is wired to the generator: add an [ecg] or a [map] table")
        if self.ecg and self.map and self.ecg.channel == self.map.channel:
            raise ValueError(
                "[ecg] and [map] share a channel, and the ECG's volts would harm the ADC: "
                "give each its own"
            )
        if self.ecg and self.ecg.relays == self.ecg.port:
            raise ValueError("`ecg.relays` is the sensor's port: name the relay board's")


def read_bench_file(path: Path) -> BenchFile:
    """Read and validate it. The records' paths are taken from the file's own folder."""
    values = _parse(path)
    version = values.get("version")
    if isinstance(version, int) and version > BENCH_VERSION:
        raise AfscreenError(f"{path} is for a newer afscreen: upgrade this one")
    try:
        bench = msgspec.convert(values, BenchFile)
    except msgspec.ValidationError as error:
        problem = str(error).replace("`$.", "`")
        if problem.endswith("`generator.model`"):
            problem += f": give one of {', '.join(Model)}"
        raise AfscreenError(f"{path}: {problem}") from None
    sinus, af = (
        tuple(str(path.parent / name) for name in names)
        for names in (bench.records.sinus, bench.records.af)
    )
    return msgspec.structs.replace(bench, records=RecordsTable(sinus, af, bench.records.fs))


def _parse(path: Path) -> dict[str, object]:
    if not path.is_file():
        raise AfscreenError(f"{path} is not a bench file: give a TOML file, or `virtual`")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise AfscreenError(f"{path} is over {MAX_FILE_BYTES // 1024} KiB: it is no bench file")
    try:
        return tomlkit.parse(read_text(path)).unwrap()
    except TOMLKitError as error:
        raise AfscreenError(f"{path} is not valid TOML: {error}") from None
