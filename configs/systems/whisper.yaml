# `best` on Whisper's encoder, for any language. Its features vary so little from one speaker to
# the next that few Gaussians, with nearly equal variances, do best.
extends: best
features: whisper
features.lda: {semi_tied: true}
augment:
  copies: 3
model:
  states: 5  # the fewest frames of a word, until its duration is known
  frames_per_state: 2.5
  mixtures: 2
mle:
  variance_smoothing: 500
