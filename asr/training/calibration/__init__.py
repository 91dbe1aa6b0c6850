"""Fitting the confidence to how often a model is right on held-out speech."""
