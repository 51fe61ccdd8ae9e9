"""Draws the build guide's wiring table and diagram from the pins that the code uses.

Run `python deploy/wiring.py` after changing a pin. A test fails until the guide is current.
"""

import re
from pathlib import Path
from xml.sax.saxutils import escape

from afscreen_device.pi.pins import PINS

ROOT = Path(__file__).resolve().parents[1]
GUIDE = ROOT / "docs/build-guide.md"
DIAGRAM = ROOT / "docs/images/wiring.svg"

_GENERATED = re.compile(r"(<!-- wiring -->\n).*(<!-- end of wiring -->)", re.DOTALL)
_ROW_PX = 36

#: One end, what is in the wire, and the other end.
Wire = tuple[str, str, str]


def wires() -> dict[str, list[Wire]]:
    """By the board at the first end."""
    sketch = (ROOT / "arduino/afscreen_sampler/afscreen_sampler.ino").read_text(encoding="utf-8")
    pin = dict(re.findall(r"(LO_\w+)_PIN = (\d+);", sketch))
    [channel] = re.findall(r"_BV\(ADC(\d)D\)", sketch)
    return {
        "Raspberry Pi": [
            ("Pin 1, 3.3 V", "", "AD8232 3.3V"),
            ("Pin 2, 5 V", "", "PowerBoost 5V"),
            ("Pin 6, ground", "", "Ground of every board"),
            *((f"Pin {p.header}, GPIO{p.gpio}: {p.signal}", p.through, p.goes_to) for p in PINS),
        ],
        "iCEBreaker": [("PMOD1B, top row", "", "Pmod AD1")],
        "Pro Mini": [
            (f"A{channel}", "", "AD8232 OUTPUT"),
            (f"D{pin['LO_PLUS']}", "", "AD8232 LO+"),
            (f"D{pin['LO_MINUS']}", "", "AD8232 LO-"),
            ("Six-pin header", "5 V USB serial adapter, with DTR", "A USB port of the Pi"),
        ],
    }


def guide() -> str:
    rows = [
        f"| {board} | {' | '.join(wire)} |\n" for board, each in wires().items() for wire in each
    ]
    table = "| Board | Pin | Through | To |\n|---|---|---|---|\n" + "".join(rows)
    return _GENERATED.sub(lambda old: old[1] + table + old[2], GUIDE.read_text(encoding="utf-8"))


def diagram() -> str:
    parts, top = [], 10
    for board, each in wires().items():
        height = _ROW_PX * (len(each) + 1) + 4
        parts += [_box(10, top, 250, height, "#DAEEF0"), _text(24, top + 20, board, "start", 700)]
        for row, (near, through, far) in enumerate(each, 1):
            y = top + row * _ROW_PX + _ROW_PX // 2
            parts.append(f'<path d="M260 {y}H580" stroke="#10222F" stroke-width="2"/>')
            parts += [_text(250, y, near, "end"), _box(580, y - 14, 310, 28, "#EEF2F6")]
            parts.append(_text(592, y, far, "start"))
            if through:
                parts += [_box(296, y - 13, 248, 26, "#FFEFCC"), _text(420, y, through, "middle")]
        top += height + 16
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="900" height="{top}"'
        ' font-family="Helvetica, Arial, sans-serif" font-size="14">\n'
        f'<rect width="900" height="{top}" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _box(x: int, y: int, width: int, height: int, fill: str) -> str:
    size = f'width="{width}" height="{height}"'
    return f'<rect x="{x}" y="{y}" {size} rx="6" fill="{fill}" stroke="#465A69"/>'


def _text(x: int, y: int, words: str, anchor: str, weight: int = 400) -> str:
    style = f'text-anchor="{anchor}" font-weight="{weight}"'
    return f'<text x="{x}" y="{y + 5}" {style}>{escape(words)}</text>'


if __name__ == "__main__":
    GUIDE.write_text(guide(), encoding="utf-8")
    DIAGRAM.write_text(diagram(), encoding="utf-8")
