"""Pronunciations of words that were never recorded, and their HMMs, built from phone models."""
