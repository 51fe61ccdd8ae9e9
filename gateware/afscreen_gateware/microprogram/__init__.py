"""What the analysis manager runs: one module a step of the paper, starting at `manager.main`.

This is compiled by `microcode.compiler` and never run by Python. A class here is a group of
variables or ports. The reasons behind each step are in its namesake in `model`.
"""
