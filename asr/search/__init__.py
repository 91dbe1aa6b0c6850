"""Weighted graphs of words, compiled with the HMMs, and the searches through them."""
