"""A whole system, training included: its config, and its recogniser in a model file."""
