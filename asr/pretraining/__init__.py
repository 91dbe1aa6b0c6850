"""Training the neural front end: phone alignments, made-up scenes, and the network itself."""
