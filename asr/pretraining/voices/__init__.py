"""Synthetic callers in many accents, which the shipped English models are trained on."""
