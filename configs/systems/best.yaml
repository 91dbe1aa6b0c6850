# The most accurate system with nothing pretrained. docs/results.md measures each ingredient.
features:
  kind: mfcc
  frame_ms: 25
  filters: 20
  noise_floor_db: 45
  cms_frames: speech
  cms_prior: 100
  lda: {context: 4, semi_tied: true}
augment:
  copies: 6
  speed: 0.15
  channel: 0.5
  noisy: 0.5
  snr_db: [8, 30]
model:
  frames_per_state: 2
  mixtures: 8
  frames_per_gaussian: 40
  background_mixtures: 16
mle:
  passes: 2
  iterations: 4
  variance_floor: 0.01
  variance_smoothing: 50
mse:
  epochs: 3
  known_length: false
decode:
  adaptation_passes: 4
  calibrate: true
