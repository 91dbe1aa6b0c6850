"""How the shipped models are made: scenes, voices, phone models and the small network."""
