"""A site file's model, loading and checks."""
