"""The P wave of an averaged beat."""

from afscreen.analysis.pwave.measure import PWave, measure_p_wave

__all__ = ["PWave", "measure_p_wave"]
