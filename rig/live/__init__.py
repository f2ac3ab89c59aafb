"""The simulated field in real time, behind real sockets and ptys, and the demo built on it."""
