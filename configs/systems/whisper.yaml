# `best` on Whisper's encoder, for any language. Each frame knows its surroundings and varies little
# between speakers, so few states and few Gaussians, with nearly equal variances, do best.
extends: best
features: whisper
features.lda: {semi_tied: true}
augment:
  copies: 3
model:
  states: 6
  frames_per_state: null
  mixtures: 2
mle:
  variance_smoothing: 500
