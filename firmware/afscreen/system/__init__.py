"""What afscreen asks of the computer it runs on: the time, a home folder and safe files."""
