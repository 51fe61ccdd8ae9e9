"""The AF record that the patient plays, from the PhysioNet/CinC Challenge 2017."""

import os
import subprocess
import tempfile
from pathlib import Path

from afscreen.analysis.result import Verdict
from afscreen.datasets.catalogue import DATA_SETS
from afscreen.datasets.fetching import fetch
from afscreen.hil.records import default_records
from tests.boot.root import CACHE, CHECKOUT

_SET = "cinc2017"


def af_record():
    """The bench's first AF record: one that the model was not trained on, and is sure of."""
    given = os.environ.get("AFSCREEN_DATA")
    if not (given and (Path(given) / _SET).is_dir()):
        os.environ["AFSCREEN_DATA"] = str(_cached_data())
    records = default_records(Verdict.AF)
    assert records, f"{os.environ['AFSCREEN_DATA']} has no clear AF record of {_SET}"
    return records[0]


def _cached_data():
    """From an archive where .ci/run would find one, and otherwise from PhysioNet."""
    root = CACHE / "data"
    archives = CHECKOUT / os.environ.get("AFSCREEN_ARCHIVES", "../shared/data")
    archive = archives / f"{_SET}.tar.xz"
    if not (root / _SET).is_dir():
        root.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root) as scratch:  # So that a part is never kept.
            if archive.is_file():
                subprocess.run(["tar", "-xJf", archive, "-C", scratch], check=True)
            else:
                fetch(DATA_SETS[_SET], Path(scratch))
            (Path(scratch) / _SET).rename(root / _SET)
    return root
