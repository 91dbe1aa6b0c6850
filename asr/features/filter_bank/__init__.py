"""Extractors that weigh each frame's spectrum by auditory filters: MFCC and PLP."""
