"""The `asr` command line, which parses arguments and prints results but holds no algorithms."""
