"""The ward's central station: every running monitor on one page."""
