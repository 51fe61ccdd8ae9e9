"""Fitting the neuro-fuzzy risk model."""
