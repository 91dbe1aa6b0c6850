"""The asr command: arguments in, text out, no algorithms."""
