# Vowels, frame by frame: the restricted LPC deviation model of Kumazawa and Iijima.
# The study took 256 samples every 128 at 12 kHz; 8 kHz also suits telephone recordings.
features:
  kind: lpc
  sample_rate: 8000
  preemphasis: 0
  frame_ms: 32
  hop_ms: 16
  order: 12
  cms: false
  energy: false
  deltas: 0
model:
  kind: deviation
  directions: 6
  restriction: fixed
  limits: [0.6, 0.6, 0.5, 0.4, 0.3, 0.2]
