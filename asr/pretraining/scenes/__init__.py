"""Scenes: training audio made by aligning a corpus, cutting it up, splicing and augmenting it."""
