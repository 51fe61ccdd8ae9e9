"""The picture of how to hold the device."""

from functools import cache

from pygame import Surface

from afscreen_ui.drawing import shapes, theme

WIDTH, HEIGHT = 440, 280

_SKIN, _SKIN_EDGE, _NAIL = "#E6BC9A", "#A8764F", "#F7E2D2"
_STEEL = "#C5D0D9"
_LIFTED_PX = 58  # A hand that is not touching is drawn short of its pads, so they can be seen.

_PALM = "M-31 84L60 100Q74 150 48 196L50 260H-26L-24 196Q-44 160 -31 84Z"


@cache
def grip(left: bool, right: bool) -> Surface:
    """Left fingers on the wide pad and right fingers on the two small ones, where they touch."""
    device = (
        f'<rect x="22" y="8" width="396" height="140" rx="30" fill="{theme.INK}"/>'
        f'<rect x="164" y="30" width="112" height="76" rx="10" fill="{theme.BRAND.strong}"/>'
        '<path d="M176 72h22l5 -6l5 6h6l6 -26l7 42l5 -16h10l5 -8l6 8h11" fill="none" stroke="#fff"'
        ' stroke-width="3" stroke-linejoin="round" stroke-linecap="round"/>'
    )
    pads = _pad(44, 104, left) + _pad(292, 48, right) + _pad(348, 48, right)
    hands = _hand(96, -1, 16, left) + _hand(344, 1, 28, right)
    return shapes.picture(WIDTH, HEIGHT, device + pads + hands)


def _pad(x: int, width: int, touched: bool) -> str:
    colour = "#5FD695" if touched else _STEEL
    return f'<rect x="{x}" y="32" width="{width}" height="68" rx="16" fill="{colour}"/>'


def _hand(x: int, mirror: int, spread: int, touching: bool) -> str:
    """The back of a right hand with two fingers out; a left one when `mirror` is -1."""
    fingers = (
        ("M-20 168L-58 118", 29),
        ("M58 122L63 92", 24),
        ("M37 110L42 76", 27),
        (f"M12 104L{spread} 0", 28),
        (f"M-17 104L{-spread} 4", 28),
    )
    edges = "".join(
        f'<path d="{line}" stroke="{_SKIN_EDGE}" stroke-width="{width + 4}"/>'
        f'<path d="{line}" stroke="{_SKIN}" stroke-width="{width}"/>'
        for line, width in fingers
    )
    nails = "".join(
        f'<rect x="{tip - 8}" y="{top}" width="16" height="19" rx="7" fill="{_NAIL}"/>'
        for tip, top in ((spread, -8), (-spread, -4))
    )
    y = 66 if touching else 66 + _LIFTED_PX
    return (
        f'<g transform="translate({x} {y}) scale({mirror} 1)" stroke-linecap="round">'
        f'<path d="{_PALM}" stroke="{_SKIN_EDGE}" stroke-width="4" fill="none"/>{edges}'
        f'<path d="{_PALM}" fill="{_SKIN}"/>{nails}'
        f'<rect x="-34" y="194" width="92" height="70" rx="8" fill="{theme.BRAND.soft}"/></g>'
    )
