"""A whole system: its config, its training stages, the model and the model file."""
