"""Pieces that several pages show, such as a strip or a chart."""
