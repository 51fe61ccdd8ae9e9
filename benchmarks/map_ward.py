"""The MAP engine on real beats, in ward scenes, and before real onsets of AF.

It needs AFSCREEN_DATA. The rhythm rules were chosen on mitdb and on every other record of ltafdb
from the first, and are measured on the rest. No rule was chosen on these seeds. It takes about two
minutes of one core.
"""

import argparse
import os
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np

from afscreen.evaluation.annotations import Annotations, read_annotations
from afscreen.evaluation.map import beats, rhythms, scenes
from afscreen.evaluation.map.cells import hearts
from afscreen.evaluation.map.running import alarms_of, events_of
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.registers import SAMPLE_RATE_HZ

FIRST_SEED = 4000
SEEDS = 9  # For each of the 12 scenes, which makes 25 healthy hours.
DATA = Path(os.environ.get("AFSCREEN_DATA", "."))


@cache
def records(
    name: str, extension: str = "atr", first: int = 0, step: int = 1
) -> dict[str, Annotations]:
    paths = sorted((DATA / name).glob(f"*.{extension}"))[first::step]
    return {path.stem: read_annotations(path.with_suffix(""), extension) for path in paths}


def unseen_ltafdb() -> Iterable[Annotations]:
    return records("ltafdb", first=1, step=2).values()


def afpdb(prefix: str, parities: tuple[int, ...] = (0, 1)) -> dict[str, Annotations]:
    """The half-hour records, without their five-minute continuations."""
    return {
        name: record
        for name, record in records("afpdb", "qrs").items()
        if name.startswith(prefix) and name[1:].isdigit() and int(name[1:]) % 2 in parities
    }


def print_beats() -> None:
    for kind in ("atrial_tissue", "stem_cells"):
        print(f"Real {kind} (seen):", beats.of_real_cells(DATA / "real_cells" / kind))
    for kind, accuracy in beats.of_real_shapes(range(FIRST_SEED, FIRST_SEED + 20)).items():
        print(f"Generated, {kind}:", accuracy)


def print_simulated_cells() -> None:
    parts = []
    for path in sorted((DATA / "atrial_cells").glob("*_truth.csv")):
        if "fast" not in path.name:  # One of those traces blocks 2:1, and has no true MAPd75.
            truth = np.genfromtxt(path, delimiter=",", names=True)
            cell = np.loadtxt(str(path).replace("_truth", "_500hz"), skiprows=1)
            cell += np.random.default_rng(FIRST_SEED).normal(0, 0.01 * np.ptp(cell), len(cell))
            known = [(each["t_up_ms"], each["mapd75"]) for each in truth if each["mapd75"] > 0]
            parts.append(beats.Accuracy.of(events_of(cell, SAMPLE_RATE_HZ), known))
    print("Simulated cells with 1% noise (seen):", beats.Accuracy.pooled(parts))


def print_day() -> None:
    families = hearts(DATA / "atrial_cells", DATA / "real_cells")
    noise = scenes.Noise.read(DATA / "nstdb", channel=1)
    chosen = records("ltafdb", first=1, step=2) | afpdb("n")
    people = [
        (record, stretches)
        for record, each in chosen.items()
        if (stretches := list(rhythms.healthy(each, scenes.LENGTH_S)))
    ]
    print(f"Rhythms from {len(people)} records.")
    for number, (name, scene) in enumerate(scenes.SCENES.items()):
        false, technical, delays_s = Counter[str](), Counter[str](), []
        for seed in range(FIRST_SEED + number * SEEDS, FIRST_SEED + (number + 1) * SEEDS):
            record, stretches = people[seed % len(people)]
            heart = list(families.values())[seed % len(families)]
            stage = scenes.Stage(heart, stretches[seed % len(stretches)], noise, seed)
            outcome = scenes.Outcome.of(alarms_of(events_of(scene(stage), SAMPLE_RATE_HZ)))
            false.update(f"{cause} on record {record}" for cause in outcome.false)
            technical.update(map(str, outcome.technical))
            delays_s.append(outcome.delay_s)
        flagged = [delay_s for delay_s in delays_s if delay_s is not None]
        print(
            f"{name:14} false {dict(false)}, flagged {len(flagged)} of {SEEDS}, the latest after "
            f"{max(flagged, default=np.nan):.0f} s, technical {dict(technical)}",
            flush=True,
        )


def print_rhythm_alarms(name: str, stretches: Iterable[Floats]) -> None:
    alarmed = [rhythms.starts_rhythm_condition(cycles_ms) for cycles_ms in stretches]
    print(f"{name}: a rhythm alarm in {sum(alarmed)} of {len(alarmed)}", flush=True)


def print_onsets() -> None:
    for name, chosen in (
        ("afpdb, before an onset", afpdb("p", (0,))),
        ("afpdb, the same people far from one", afpdb("p", (1,))),
        ("afpdb, people with no AF, first record", afpdb("n", (1,))),
    ):
        print_rhythm_alarms(name, (rhythms.cycles_ms(each, 0, np.inf) for each in chosen.values()))
    print_rhythm_alarms(
        "ltafdb, atrial bigeminy, up to two a record",
        (cycles for each in unseen_ltafdb() for cycles in islice(rhythms.bigeminy(each), 2)),
    )
    print_rhythm_alarms(
        "ltafdb, before an onset",
        (cycles for each in unseen_ltafdb() for cycles in rhythms.before_onsets(each)),
    )
    healthy = (list(rhythms.healthy(each, scenes.LENGTH_S)) for each in unseen_ltafdb())
    print_rhythm_alarms(
        "ltafdb, 18 healthy minutes, every fourth",
        (cycles for each in healthy for cycles in each[::4]),
    )
    calm = (list(rhythms.far_from_af(each)) for each in unseen_ltafdb())
    print_rhythm_alarms(
        "ltafdb, far from one, one a record", (each[len(each) // 2] for each in calm if each)
    )


PARTS: dict[str, Callable[[], None]] = {
    "beats": print_beats,
    "cells": print_simulated_cells,
    "day": print_day,
    "onsets": print_onsets,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=PARTS, action="append", help="default: all of them")
    for part in parser.parse_args().part or PARTS:
        PARTS[part]()
