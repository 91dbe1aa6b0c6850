# Perceptual linear prediction, on the same frames as the others.
kind: plp
sample_rate: 8000
preemphasis: 0  # its curve of equal loudness does that
frame_ms: 30
hop_ms: 10
filters: 17  # about one for each Bark
low_hz: 0
order: 8
cepstra: 12
lifter: 12
cms: true
energy: true
deltas: 2
