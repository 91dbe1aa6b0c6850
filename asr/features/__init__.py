"""Samples to feature vectors: the analyses, and the front end that chains them."""
