"""Redaction: copying recordings with their numbers removed."""
