"""Training the neural front end's small network, in PyTorch."""
