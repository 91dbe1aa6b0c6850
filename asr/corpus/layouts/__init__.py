"""Readers for the layouts in which users keep corpora. detection.py tells them apart."""
