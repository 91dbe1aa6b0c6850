"""Feature vectors to state likelihoods: Gaussian mixtures and left-to-right word models."""
