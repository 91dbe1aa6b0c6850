"""Recognisers in model files."""
