# Cepstra of linear prediction with linear extrapolation: 8 pairs give 16 poles.
kind: le-lpcc
sample_rate: 8000
preemphasis: 0.95
frame_ms: 30
hop_ms: 10
order: 8
unstable: reflect
cepstra: 12
lifter: 12
cms: true
energy: true
deltas: 2
