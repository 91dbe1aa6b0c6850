"""The small causal network, `neural`. asr/pretraining trains it."""
