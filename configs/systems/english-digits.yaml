# The bundled model: `neural`, for strangers' microphones and rooms, and for sounds that are no digit.
extends: neural
features.lda: {dimensions: 32}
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
  frames_per_state: 6.5
  mixtures: 5
  background_mixtures: 32
mse:
  epochs: 2
decode:
  insertion_penalty: 20
  other_penalty: 30
  other_frame_penalty: 4
  vote_weight: 4
