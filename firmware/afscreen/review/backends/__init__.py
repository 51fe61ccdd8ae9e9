"""The repository on each of the two places that records are kept."""
