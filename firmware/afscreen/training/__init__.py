"""Fitting the shipped models. Needs the `train` extra; nothing here runs on the device."""
