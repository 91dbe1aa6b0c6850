"""Whole systems: their config, training included, their model files, and building from phones."""
