"""Delimited text, from a serial monitor's log to an Apple Watch export."""
