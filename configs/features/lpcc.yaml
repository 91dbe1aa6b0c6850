# Cepstra of ordinary linear prediction, with energy and derivatives: 39 values.
kind: lpcc
sample_rate: 8000
preemphasis: 0.95
frame_ms: 30
hop_ms: 10
order: 8
cepstra: 12
lifter: 12
cms: true
energy: true
deltas: 2
