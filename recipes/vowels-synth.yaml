# The LPC deviation model on synthetic Japanese vowels. Needs the extra synth.
description: >
  The shape of the deviation model's study in synthetic speech: 100 Japanese consonant-vowel
  syllables from each of 11 male voices, at 12 kHz in frames of 256 samples every 128. Each voice
  has its own model. The first tables count recordings; the study's figure is frame accuracy.
corpus: {name: japanese-synth}
split: {per_speaker: true}
system: deviation
features: {sample_rate: 12000, frame_ms: 21.33, hop_ms: 10.67}
measures: [frame-accuracy, mean-distance]
grid:
  tested on:
    training data: {split.kind: training}
    held-out takes: {}
  vowel model:
    residual power: {model.directions: 0}
    free: {model.restriction: free}
    restricted: {}
    learned limits: {model.restriction: learned}
    restricted, lattice: {model.lattice: true}
