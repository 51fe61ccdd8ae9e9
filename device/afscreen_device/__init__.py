"""Drivers for the parts around the Pi, and their simulated twins."""
