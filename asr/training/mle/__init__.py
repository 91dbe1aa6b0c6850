"""Maximum-likelihood (MLE) training, from a flat start to full mixtures. Start at trainer.py."""
