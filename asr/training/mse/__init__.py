"""Minimum string error (MSE) training: its loss, and descent on that. Start at loss.py."""
