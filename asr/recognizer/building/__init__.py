"""Building word models from phone models, with no recordings."""
