# Isolated words: 12 cepstra compressed to 10 columns, as independent Gaussians under a Bayes rule.
# The study sampled at 10 kHz; 8 kHz also suits telephone recordings.
features:
  kind: lpcc
  sample_rate: 8000
  preemphasis: 0
  frame_ms: 25.6
  hop_ms: 12.8
  order: 12
  filters: 12
  cepstra: 12
  lifter: 0
  cms: false
  energy: false
  deltas: 0
model:
  kind: bayes
  parts: 10
