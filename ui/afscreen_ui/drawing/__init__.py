"""Pixels: the theme, shapes, text and ECG paper. Nothing here knows of the daemon."""
