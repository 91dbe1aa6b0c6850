# Isolated words: 58 frames of 15 LPC cepstra, centred on the word and averaged for each class.
features:
  kind: lpcc
  sample_rate: 8000
  preemphasis: 0.9375
  frame_ms: 30
  hop_ms: 10
  order: 10
  cepstra: 15
  lifter: 15  # the toolkit's addition; 0 gives the study's plain cepstral distance
  cms: false
  energy: false
  deltas: 0
model:
  kind: template
  frames: 58
