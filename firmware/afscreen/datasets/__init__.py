"""The public data sets behind every figure: which records are used, and how to get them."""
