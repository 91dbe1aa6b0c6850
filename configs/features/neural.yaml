# The last layer of a small pretrained network. It is causal, and takes wideband and telephone audio.
kind: neural
sample_rate: 16000
frame_ms: 25
hop_ms: 10
cms: false
energy: false
deltas: 0
order: 16  # only for the envelopes of `asr plot`
