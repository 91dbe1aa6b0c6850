"""Plugins: feature extractors that users write as one function."""
