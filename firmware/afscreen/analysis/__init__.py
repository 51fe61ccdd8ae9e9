"""Signal analysis: arrays in, values out, and no I/O beyond loading the shipped models."""
