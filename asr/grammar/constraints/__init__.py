"""Constraints that a caller puts on the written answer: lengths, patterns, check digits, lists."""
