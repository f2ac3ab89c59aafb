"""Departures and key lists."""
