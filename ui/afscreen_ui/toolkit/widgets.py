"""The parts that pages are built from."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from afscreen_ui.drawing import shapes, text, theme
from afscreen_ui.drawing.theme import Tone, Type
from afscreen_ui.toolkit.canvas import Action, Canvas

LIST_ROWS = 5

_ROW_GAP = 7
_ICON_PX = 26
_ICON_GAP = 10


def split(box: Rect, count: int, gap: int = theme.GAP, *, across: bool = False) -> list[Rect]:
    """Equal rows of a box, or columns with `across`."""
    size = ((box.width if across else box.height) - gap * (count - 1)) // count
    if across:
        return [Rect(box.x + i * (size + gap), box.y, size, box.height) for i in range(count)]
    return [Rect(box.x, box.y + i * (size + gap), box.width, size) for i in range(count)]


def button(
    canvas: Canvas,
    label: str,
    box: Rect,
    action: Action | None,
    *,
    tone: Tone | None = None,
    icon: str = "",
    icon_only: bool = False,
    style: Type = theme.LABEL,
    repeats: bool = False,
    name: str = "",
) -> None:
    """Filled when it has a tone, and greyed when it has no action. `name` defaults to the label."""
    pressed = action is not None and canvas.target(name or label, box, action, repeats=repeats)
    if action is None:
        fill, edge, ink = theme.PAGE, theme.LINE, theme.DISABLED
    elif tone:
        fill, edge, ink = theme.INK if pressed else tone.strong, None, theme.WHITE
    else:
        fill, edge, ink = theme.LINE if pressed else theme.WHITE, theme.LINE, theme.INK
    canvas.panel(box, fill, edge, radius=14)
    if icon_only:
        canvas.icon(icon, box.center, 30, ink)
    elif icon:
        width = min(text.width_px(label, style), box.width - _ICON_PX - 2 * _ICON_GAP)
        left = box.centerx - (_ICON_PX + _ICON_GAP + width) // 2
        canvas.icon(icon, (left + _ICON_PX // 2, box.centery), _ICON_PX, ink)
        canvas.text(label, Rect(left + _ICON_PX + _ICON_GAP, box.y, width, box.height), style, ink)
    else:
        canvas.text(label, box.inflate(-6, 0), style, ink, "centre")


def footer_slot(index: int = 0) -> Rect:
    """The place of a footer's button, counted from the right. There is room for two."""
    width = 196
    left = theme.FOOTER.right - width - index * (width + theme.GAP)
    return Rect(left, theme.FOOTER.y, width, theme.FOOTER.height)


def card(canvas: Canvas, box: Rect, name: str = "", action: Action | None = None) -> None:
    """A white panel. With an action it can be pressed, and has an arrow to say so."""
    pressed = action is not None and canvas.target(name, box, action)
    canvas.panel(box, theme.BRAND.soft if pressed else theme.WHITE, theme.LINE)
    if action:
        canvas.icon("chevron-right", (box.right - 28, box.centery), 26, theme.MUTED)


def badge(
    canvas: Canvas,
    icon: str,
    centre: tuple[int, int],
    radius: int,
    tone: Tone,
    *,
    solid: bool = False,
) -> None:
    """An icon on a disc."""
    fill, ink = (tone.strong, theme.WHITE) if solid else (tone.soft, tone.strong)
    canvas.picture(shapes.disc(radius, fill), centre)
    canvas.icon(icon, centre, round(radius * 0.56) * 2, ink)


def chip(canvas: Canvas, label: str, icon: str, midright: tuple[int, int], tone: Tone) -> Rect:
    """A small tag, as wide as its label. Returns where it is."""
    width = text.width_px(label, theme.TAG)
    box = Rect(0, 0, width + 50, 32).move_to(midright=midright)
    canvas.panel(box, tone.soft)
    canvas.icon(icon, (box.left + 21, box.centery), 18, tone.strong)
    canvas.text(label, Rect(box.left + 36, box.y, width, box.height), theme.TAG, tone.strong)
    return box


def caption_pair(
    canvas: Canvas, title: str, detail: str, box: Rect, style: Type = theme.LABEL
) -> None:
    """A line with a quieter one beneath it, centred together in a box."""
    if text.width_px(title, style) > box.width:
        style = theme.STRONG
    height = style.line_px + (theme.SMALL.line_px if detail else 0)
    first = Rect(box.x, box.centery - height // 2, box.width, style.line_px)
    canvas.text(title, first, style)
    second = Rect(first.bottomleft, (box.width, theme.SMALL.line_px))
    canvas.text(detail, second, theme.SMALL, theme.MUTED)


def banner(canvas: Canvas, words: str, icon: str, box: Rect, tone: Tone) -> None:
    """A line or two of advice."""
    canvas.panel(box, tone.soft)
    canvas.icon(icon, (box.left + 34, box.centery), 28, tone.strong)
    inside = Rect(box.x + 62, box.y, box.width - 74, box.height)
    wrapped = text.wrap(words, theme.LABEL, inside.width, inside.height // theme.LABEL.line_px)
    canvas.text(words, inside, theme.CAPTION if wrapped.shortened else theme.LABEL, tone.strong)


def notice(canvas: Canvas, icon: str, tone: Tone, title: str, detail: str, box: Rect) -> None:
    """A card that has one thing to say."""
    card(canvas, box)
    width = min(box.width - 40, 620)
    head_px = 152  # The badge and the title.
    room = box.height - head_px - 2 * theme.GAP
    style = theme.TEXT
    if text.wrap(detail, style, width, room // style.line_px).shortened:
        style = theme.CAPTION
    detail_px = len(text.wrap(detail, style, width, room // style.line_px).lines) * style.line_px
    words = Rect(0, 0, width, head_px + detail_px).move_to(center=box.center)
    badge(canvas, icon, (words.centerx, words.top + 44), 44, tone)
    canvas.text(title, words.move_to(height=44).move(0, 102), theme.HEADLINE, align="centre")
    below = words.move_to(height=detail_px).move(0, head_px)
    canvas.text(detail, below, style, theme.MUTED, "centre")


def paged_list(
    canvas: Canvas, offset: int, total: int, turn: Callable[[int], None], side: Rect | None = None
) -> list[Rect]:
    """The boxes for a list's rows. A long list gets buttons that call `turn` with an offset.

    They fill the right edge, or only `side` on a page that has buttons of its own there.
    """
    rows = theme.BODY.copy()
    if side or total > LIST_ROWS:
        rows.width -= theme.TARGET + theme.GAP
    if total > LIST_ROWS:
        side = side or theme.BODY.move_to(width=theme.TARGET, right=theme.BODY.right)
        up = side.move_to(height=round(0.39 * side.height))
        for label, icon, box, to in (
            ("Previous page", "chevron-up", up, offset - LIST_ROWS),
            ("Next page", "chevron-down", up.move_to(bottom=side.bottom), offset + LIST_ROWS),
        ):
            action = partial(turn, to) if 0 <= to < total else None
            button(canvas, label, box, action, icon=icon, icon_only=True, repeats=True)
        place = f"{offset // LIST_ROWS + 1} of {-(-total // LIST_ROWS)}"
        canvas.text(place, side.inflate(0, -2 * up.height), theme.TAG, theme.MUTED, "centre")
    return split(rows, LIST_ROWS, _ROW_GAP)
