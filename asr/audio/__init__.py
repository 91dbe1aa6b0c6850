"""Recordings to samples: reading, resampling, and simulated channels and noise."""
