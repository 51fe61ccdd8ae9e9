"""Helpers that every package needs. They live here because this is the lowest layer."""
