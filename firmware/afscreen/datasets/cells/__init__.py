"""Computing `atrial_cells`: action potentials of a model atrial cell, with each beat's truth."""
