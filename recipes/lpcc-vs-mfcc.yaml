# Compressed LPCC against MFCC under a Bayes rule. Downloads FSDD.
description: >
  Compressed LPCC and MFCC under a Bayes rule on FSDD, with both endpoint detectors and both
  compression criteria: first leaving one speaker out at a time, as the study did, and then on
  held-out takes of known speakers. Each fold chooses its sigma factor on its training data.
corpus: {name: fsdd}
system: bayes
measures: [sigma-factor, front-end-time]
grid:
  tested on:
    a left-out speaker: {split.kind: leave-speaker-out}
    held-out takes: {}
  model.endpoints: [variance, differences]
  model.compression: [absolute, squared]
  features.kind: [lpcc, mfcc]
