"""Asking an Asterisk caller for one number, over EAGI."""
