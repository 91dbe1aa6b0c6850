"""Feature extraction: the extractors, and the normalisation, deltas and LDA that follow them."""
