"""The Pi's own parts: header pins, Wi-Fi, backlight and power."""
