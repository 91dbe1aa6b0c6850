"""Scoring transcripts: error counts, confidence intervals and significance tests."""
