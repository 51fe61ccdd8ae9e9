"""How well the MAP engine does on real beats, and in scenes made from real rhythms and noise."""
