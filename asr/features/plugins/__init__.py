"""Extractors that users write as one function."""
