"""Words to scores: error counts, intervals and significance tests."""
