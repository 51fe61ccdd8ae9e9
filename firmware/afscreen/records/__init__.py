"""What a device keeps and uploads, as plain values that know nothing of SQL or sockets."""
