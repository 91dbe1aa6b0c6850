"""Cutting long takes, such as a list that was read in one go, into their words."""
