# The LPC deviation model on real vowels. Downloads FSDD.
description: >
  The LPC deviation model on the loud frames of FSDD's five, three, two, eight and four, which
  stand in for five vowels. Each speaker has his own model. The first tables count recordings;
  the study's figure is frame accuracy.
corpus: {name: fsdd, words: [five, three, two, eight, four]}
split: {per_speaker: true}
system: deviation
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
