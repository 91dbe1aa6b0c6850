"""Decoding audio as it arrives: frame by frame, or a segment at a time."""
