"""Samples to feature vectors: an extractor from one of the folders, and the chain that follows."""
