"""What a place on a main line adds to a site file."""
