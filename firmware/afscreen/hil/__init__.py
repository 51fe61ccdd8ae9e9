"""Hardware in the loop: a signal generator plays into the device, and checks judge what it read."""
