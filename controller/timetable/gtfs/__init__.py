"""Importing the departures of one terminus from an agency's GTFS feed."""
