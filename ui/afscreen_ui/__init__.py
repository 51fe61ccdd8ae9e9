"""The touchscreen. It draws what the daemon reports and sends it commands."""
