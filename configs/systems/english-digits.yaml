# The small model: `neural`, for strangers' microphones and rooms, and for sounds that are no digit.
extends: neural
features.lda: {dimensions: 48, semi_tied: false}
augment:
  copies: 1
  channel: 0.8
  room: 0.4
  noisy: 0.7
  snr_db: [3, 25]
  pause_seconds: 0.2
  noise_only: 0.03
model:
  vocabulary: [zero, one, two, three, four, five, six, seven, eight, nine, oh]
  frames_per_state: 4
  mixtures: 1
  background_mixtures: 24
mle:
  passes: 1
  iterations: 2
  variance_smoothing: 1000000  # so that all the Gaussians have nearly the same
mse:  # more of it fits the training voices at the cost of other accents
  epochs: 2
  step: 4
  known_length: false
  update: [means, weights]
decode:
  vote_weight: 4
  insertion_penalty: 35
  other_penalty: 350
  switch_penalty: 400
  aside_entry_penalty: 250  # a stray word beside a number is rarer than an unclear digit
  aside_penalty: 4
  other_frame_penalty: 2
