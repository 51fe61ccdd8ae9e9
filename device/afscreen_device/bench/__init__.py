"""What lies between the generator and the device: the relays, and models of the analogue parts."""
