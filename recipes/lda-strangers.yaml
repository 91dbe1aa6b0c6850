# LDA on unseen speakers. Needs Speech Commands in corpus.path.
description: >
  The system lpc-lda on one-second clips by 400 speakers of Speech Commands, with one thing changed
  in each row. The test speakers are unseen. The corpus is not downloaded, so give corpus.path.
corpus:
  name: speech-commands
  words: [zero, one, two, three, four, five, six, seven, eight, nine]
  speakers: 400
system: lpc-lda
seed: 0
decode: {length: 1}
grid:
  recogniser:
    lpc-lda: {}
    no noise floor: {features.noise_floor_db: null}
    "no noise floor, with energy": {features.noise_floor_db: null, features.energy: true}
    classical directions: {features.lda.directions: classical}
    cepstra for coefficients: {features.kind: lpcc}
    baseline: {system: baseline, mse.epochs: 0}
