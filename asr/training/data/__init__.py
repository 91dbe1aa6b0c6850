"""Training data: a corpus's checked transcripts and stored features, with augmented copies."""
