"""What the daemon and its clients say to each other over the Unix socket.

A client sends commands; the daemon sends events. Each is one line of JSON whose `type` is the
name of its class. There is one module of messages for each job.
"""
