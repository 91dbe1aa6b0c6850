"""Words that were never recorded: their pronunciations, and their HMMs from those of phones."""
