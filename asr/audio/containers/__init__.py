"""Finding the streams of audio in a file's bytes, which decoders do only for the first."""
