"""An open bench. A real one and the virtual one differ only in their `Site`."""

import time
from collections.abc import Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from enum import StrEnum

from afscreen.analysis.result import Verdict
from afscreen.hil.bench_file import BenchFile
from afscreen.hil.ecg_rig import EcgRig
from afscreen.hil.map_rig import MapRig
from afscreen.hil.records import KnownEcg, named_records
from afscreen.hil.results import UnavailableError
from afscreen.hil.timebase import Timebase
from afscreen_device.bench.relays import Relays
from afscreen_device.ecg.link import EcgLink
from afscreen_device.fpga.driver import Fpga, Transfer
from afscreen_device.fpga.spi import Spidev
from afscreen_device.generator import DRIVERS


class Part(StrEnum):
    ECG = "ecg"
    MAP = "map"


@dataclass(frozen=True)
class Site:
    """A bench file, and for the virtual bench what stands in for time and for the SPI port."""

    file: BenchFile
    ecg_time: Timebase = time
    map_time: Timebase = time
    transfer: Transfer | None = None
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Bench:
    """`setup` describes it for the report."""

    setup: dict[str, str]
    records: Mapping[Verdict, list[KnownEcg]]
    ecg_rig: EcgRig | None
    map_rig: MapRig | None

    @property
    def ecg(self) -> EcgRig:
        if self.ecg_rig is None:
            raise UnavailableError("The bench file has no [ecg] table.")
        return self.ecg_rig

    @property
    def map(self) -> MapRig:
        if self.map_rig is None:
            raise UnavailableError("The bench file has no [map] table.")
        return self.map_rig


@contextmanager
def open_bench(site: Site, parts: Set[Part] = frozenset(Part)) -> Iterator[Bench]:
    """Connect to the generator and to those of `parts` that are wired to it."""
    file = site.file
    ecg = file.ecg if Part.ECG in parts else None
    map_ = file.map if Part.MAP in parts else None
    records = named_records(file.records)
    with ExitStack() as stack:
        relays = stack.enter_context(Relays(ecg.relays)) if ecg and ecg.relays else None
        generator = stack.enter_context(DRIVERS[file.generator.model](file.generator.resource))
        setup = {"Generator": generator.identity}
        ecg_rig = map_rig = None
        if ecg:
            link = stack.enter_context(EcgLink(ecg.port, site.ecg_time.monotonic))
            ecg_rig = EcgRig(ecg, generator, link, relays, site.ecg_time)
            ecg_rig.wait_for_sensor()
            setup["ECG"] = (
                f"Channel {ecg.channel}, divider {ecg.divider:g}:1, "
                f"sketch version {link.firmware_version}"
            )
        if map_:
            spidev = Spidev(map_.spi_device)
            stack.callback(spidev.close)
            fpga = Fpga(site.transfer or spidev.transfer)
            map_rig = MapRig(map_, generator, fpga, site.map_time)
            setup["MAP"] = f"Channel {map_.channel}, gateware build {fpga.read().build_id:08x}"
        yield Bench(setup, records, ecg_rig, map_rig)
