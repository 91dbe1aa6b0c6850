"""Decoding a recording's bytes to samples, with libsndfile or ffmpeg, and keeping the result."""
