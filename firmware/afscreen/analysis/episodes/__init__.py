"""AF episodes in hours of ECG, from a file or live. `result` imports nothing heavy.

Samples pass through `signs` (numbers for each beat), `intervals` (a network's opinion of each
interval) and `tracking` (episodes). `detector` joins the three, and `report` sums up a recording.
"""
