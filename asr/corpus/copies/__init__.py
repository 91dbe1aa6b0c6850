"""Finding the copies of a recording in a corpus by their sound, so that each counts once."""
