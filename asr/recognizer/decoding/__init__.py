"""From feature frames to the likeliest written answer: the scorer, the graphs and the decoder."""
