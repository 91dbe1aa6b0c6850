"""Finding every audio stream in a file's bytes, since decoders read only the first."""
