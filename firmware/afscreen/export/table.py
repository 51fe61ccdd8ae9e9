"""A screen as one plain CSV table. The notes run down its last column."""

import csv
import io
import math
import re
from itertools import zip_longest

from afscreen.export import facts
from afscreen.records.screen import ScreenRecord

#: A spreadsheet that is set to split at semicolons would find a formula here.
_FORMULA = re.compile(r';(?=[\s"]*[=+@-])')


def csv_bytes(record: ScreenRecord, device: str) -> bytes:
    capture = record.capture
    beats = facts.beats_by_sample(record)
    samples = [
        (
            f"{index / capture.fs:.6f}",
            "" if math.isnan(mv) else f"{mv:.4f}",
            int(index in beats),
            int(index in beats and beats[index].irregular),
        )
        for index, mv in enumerate(capture.ecg_mv.tolist())
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["time_s", "ecg_mv", "beat", "irregular", "note"])
    for cells, note in zip_longest(samples, facts.notes(record, device)):
        writer.writerow([*(cells or [""] * 4), _FORMULA.sub(";'", note or "")])
    return text.getvalue().encode()
