"""Fitting the networks that judge beat by beat: the Holter's, and the screen's voters."""
