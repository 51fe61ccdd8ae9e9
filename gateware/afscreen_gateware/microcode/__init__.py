"""The analysis manager's instruction set, and a compiler to it from a subset of Python."""
