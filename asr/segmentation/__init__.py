"""Finding the pauses at which long recordings are cut."""
