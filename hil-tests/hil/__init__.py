"""What the hil tests are made of: a bench, the rigs on it, and the daemon as a process."""
