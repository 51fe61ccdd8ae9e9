"""Fitting the network that finds AF episodes. Only `fitting` needs PyTorch."""
