"""Making audio: synthetic speech, spliced strings, tones, noise and telephone channels."""
