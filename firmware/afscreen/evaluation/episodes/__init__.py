"""How well AF episodes are found in long recordings, counted as ANSI/AAMI EC57 counts."""
