"""The Migen modules, from the pins (`sampling`, `bridge`, `leds`) to `engine` and `soc`.

A strobe is high for one clock. A memory's data is valid in the clock after its address.
"""
