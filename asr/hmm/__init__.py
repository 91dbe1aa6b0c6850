"""Acoustic models: left-to-right word HMMs, and the Gaussian mixtures that score their states."""
