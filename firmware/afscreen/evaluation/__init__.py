"""Labelled folders, and the figures that the analysis reaches on them."""
