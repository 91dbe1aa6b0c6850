"""Training the phone models that all languages share."""
