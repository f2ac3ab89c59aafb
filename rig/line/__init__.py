"""The rig for a main line: several places, one field, and trains that run through them all."""
