"""Audio to words: a trained system of either kind, and what it is asked and answers."""
