description: >
  The 204 digit strings of AN4, clean and over a simulated telephone line. Four folds keep each
  test speaker out of training. The length is known.
corpus: {name: an4-digits}
split: {kind: speaker-folds, folds: 4}
system: baseline
seed: 0
decode: {length: reference}
grid:
  corpus.channel: [clean, telephone]
  features: [lpcc, le-lpcc, mfcc]
