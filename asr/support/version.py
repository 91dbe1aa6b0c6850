"""The release's number, which model files and results record."""

VERSION = "0.3.0"
