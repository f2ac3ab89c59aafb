"""The scan loop and everything around it."""
