"""Corpora: lists of utterances, from where they are read to how their transcripts are scored.

- utterance.py is the record, and words.py, numerals.py and vocabulary.py handle its transcript.
- layouts/ reads a user's corpus, and named/ loads or makes those that config.py can name.
- check.py, copies/, selection.py and split.py prepare a corpus for training and testing.
- writing/ saves a corpus, and scoring/ counts a recogniser's errors on it.
"""
