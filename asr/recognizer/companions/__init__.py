"""Isolated-word recognisers without HMMs: templates, the Bayes rule, the deviation model."""
