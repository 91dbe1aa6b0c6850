"""Training the neural front end's network on synthetic scenes, made from an aligned corpus."""
