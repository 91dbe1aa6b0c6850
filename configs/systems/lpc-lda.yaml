# Jiang and Er: 12 prediction coefficients and their deltas, projected onto 12 orthogonal
# discriminant directions, into five-state HMMs.
features:
  kind: lpc
  sample_rate: 8000
  preemphasis: 0.95
  frame_ms: 30
  hop_ms: 10
  noise_floor_db: 20  # without it, the coefficients of weak sounds describe the room and the codec
  order: 12
  cms: false
  energy: false
  deltas: 1
  lda: {dimensions: 12, classes: states, directions: orthogonal}
# A copy of each recording gets faint noise round it, so that tightly cut takes still teach the
# background model what a quiet room is.
augment: {copies: 1, pause_seconds: 0.4, speed: 0, channel: 0, noisy: 0}
model:
  states: 5
  mixtures: 16  # orthogonal directions give correlated values, which need many diagonal Gaussians
mse:
  epochs: 0
decode:
  insertion_penalty: 60  # five states can fit part of a word
