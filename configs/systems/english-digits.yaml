# The bundled model: `best`, for strangers' microphones and rooms, and for sounds that are no digit.
extends: best
features:
  noise_floor_db: 32  # gated and synthetic speech is cleaner than any in training
augment:
  copies: 5
  channel: 0.8
  room: 0.4
  noisy: 0.6
  snr_db: [5, 30]
  pause_seconds: 0.4
  noise_only: 0.1
model:
  vocabulary: [zero, one, two, three, four, five, six, seven, eight, nine, oh]
  frames_per_state: 2.5
  mixtures: 12
  background_mixtures: 64
decode:
  insertion_penalty: 15
  other_penalty: 100
  other_frame_penalty: 6
  pause_frame_bonus: 2
