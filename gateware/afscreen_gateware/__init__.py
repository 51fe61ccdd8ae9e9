"""The MAP engine: its gateware, register map, integer model and compiled simulator.

`registers`, `wire`, `events`, `settings`, `model`, `electrode` and `simulation` import without
Migen. docs/map-engine.md describes the whole.
"""
