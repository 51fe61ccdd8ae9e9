"""The touchscreen. It draws what the daemon reports and sends it commands."""

import os

# pygame greets on stdout when imported, and stdout carries JSON.
os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"
