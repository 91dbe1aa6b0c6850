# LDA of prediction coefficients in white noise. Downloads FSDD.
description: >
  Prediction coefficients with and without LDA in five-state HMMs, on FSDD's own split. White
  noise is added to the test takes, and in the "matched" rows to the training takes too. "LDA" is
  the study's: 12 orthogonal directions out of the 24 coefficients and deltas.
corpus: {name: fsdd}
system: lpc-lda
seed: 0
decode: {length: 1}
grid:
  noise:
    clean: {}
    30 dB: {corpus.test_snr_db: 30}
    20 dB: {corpus.test_snr_db: 20}
    10 dB: {corpus.test_snr_db: 10}
    0 dB: {corpus.test_snr_db: 0}
    10 dB, matched: {corpus.snr_db: 10}
    0 dB, matched: {corpus.snr_db: 0}
  front end:
    LPC: {features.lda: null, features.deltas: 0}
    LPC and deltas: {features.lda: null}
    LDA: {}
    classical LDA: {features.lda.directions: classical}
