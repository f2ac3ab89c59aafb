"""The simulated field. It shares the site's geometry and nothing of the logic."""
