"""The demo with no display: the real pages, worked by synthetic touches."""
