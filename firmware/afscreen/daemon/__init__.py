"""The service that owns the hardware and the store.

One loop reads the sensor, steps each job and serves the clients, and never waits on anything but
the sensor. Analysis and the store run on a worker thread.
"""
