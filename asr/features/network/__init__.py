"""The `neural` front end, a small causal network. asr/pretraining trains it."""
