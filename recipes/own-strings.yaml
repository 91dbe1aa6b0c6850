# The study's table for your own language. Needs your single words in corpus.path.
description: >
  LPCC against LE-LPCC and MLE against MSE, on strings that are spliced from each speaker's isolated
  words. No recording is in both training and test. The length is known.
corpus: {name: own-strings}
system: baseline
seed: 0
decode: {length: reference}
grid:
  features: [lpcc, le-lpcc]
