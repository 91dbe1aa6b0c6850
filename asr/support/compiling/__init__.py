"""Compiling inner loops, and the kernels that several packages share."""
