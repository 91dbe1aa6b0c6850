# The shipped phone models, from which `asr build` makes words in any language.
features: whisper
features.encoder: openai/whisper-base
features.layer: 6
features.earlier_layers: [4]
features.virtual_padding: true
features.lda: {dimensions: 80, shrinkage: 0.15}
scenes: {hours: 8}
lexicon: {train_phones: true, language: en, words: numbers}
model:
  states: 3  # a shorter recording is refused, and a longer one is stretched to fit any word
  background_mixtures: 64  # with fewer, a short word explains a breath better than a pause does
mse: {epochs: 0}
decode:
  language_weight: 50
  other_frame_penalty: 6  # or a long number in an unheard language fits talk better than its words
  other_penalty: 50
  switch_penalty: 150
  hesitation_penalty: 35
  insertion_penalty: 20
  calibrate: true
