"""Pages that must not stay on an unattended display."""

from afscreen_ui.toolkit.page import Page


class PrivatePage(Page):
    """Closed, with every page over it, when the display has been idle. See `runtime.privacy`."""
