"""Extractors that fit an all-pole filter to each frame: LPC, LPCC and LE-LPCC."""
