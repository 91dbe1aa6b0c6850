# Mel-frequency cepstra, on the same frames as the linear-prediction front ends.
kind: mfcc
sample_rate: 8000
preemphasis: 0.95
frame_ms: 30
hop_ms: 10
filters: 23
cepstra: 12
lifter: 12
cms: true
energy: true
deltas: 2
