"""Reports and data files. Rendering is pure and thread-safe, and only a PDF loads matplotlib."""

from afscreen.export.rendering import render, render_files, render_trend
from afscreen.export.trend import Trend
from afscreen.present.formats import Download, Format, Paper

__all__ = ["Download", "Format", "Paper", "Trend", "render", "render_files", "render_trend"]
