"""The virtual bench: twins and simulators behind a socket, two ptys and an SPI transfer call."""

from collections.abc import Iterator, Set
from contextlib import ExitStack, contextmanager
from functools import partial

from afscreen.hil.bench import Part, Site
from afscreen.hil.bench_file import BenchFile, Channel, EcgTable, GeneratorTable, MapTable
from afscreen_device.bench.amplifier import Analogue
from afscreen_device.bench.fpga import VirtualFpga
from afscreen_device.bench.sensor import Specimen, VirtualSensor
from afscreen_device.generator import Model
from afscreen_device.generator.twin import TWINS, LoopbackServer

SOUND = Specimen()
#: Each is far enough out to fail its own check, and not so far as to fail another.
FAULTS = {
    "gain": Specimen(Analogue(gain=0.8)),
    "clock": Specimen(clock_error=0.02),
    "drop": Specimen(drop_every=2003),
}

_DIVIDER = 1000
_ECG_CHANNEL: Channel = 1
_MAP_CHANNEL: Channel = 2


@contextmanager
def virtual_site(
    model: Model = Model.RIGOL, specimen: Specimen = SOUND, parts: Set[Part] = frozenset(Part)
) -> Iterator[Site]:
    """Only `parts` are simulated, since each needs its own compiler."""
    twin = TWINS[model]()
    with ExitStack() as stack:
        generator = GeneratorTable(model, stack.enter_context(LoopbackServer(twin)).resource)
        site = partial(Site, simulated=True)
        ecg = map_ = None
        if Part.ECG in parts:
            sensor = VirtualSensor(partial(twin.volts, _ECG_CHANNEL), _DIVIDER, specimen)
            stack.enter_context(sensor)
            ecg = EcgTable(sensor.port.path, _DIVIDER, _ECG_CHANNEL, sensor.relay_port.path)
            site = partial(site, ecg_time=sensor)
        if Part.MAP in parts:
            fpga = VirtualFpga(partial(twin.volts, _MAP_CHANNEL))
            map_ = MapTable("simulated", _MAP_CHANNEL)
            site = partial(site, map_time=fpga, transfer=fpga.soc.transfer)
        yield site(BenchFile(generator, ecg, map_))
