"""Recognition as the audio arrives: a stream, its sources, and the server."""
