# Word error against noise, after clean and multi-condition training. Downloads AN4.
description: >
  The digit strings of AN4 in white noise and in babble, in four speaker folds. Multi-condition
  training has each noise at 20, 15, 10 and 5 dB and clean speech, in equal parts.
corpus: {name: an4-digits}
split: {kind: speaker-folds, folds: 4}
system: baseline
seed: 0
decode: {length: reference}
measures: [confusions]
grid:
  training:
    clean training: {}
    multi-condition:
      corpus.train_noise: [white, babble]
      corpus.train_snr_db: [clean, 20, 15, 10, 5]
  corpus.test_noise: [white, babble]
  corpus.test_snr_db: [null, 20, 15, 10, 5, 0]
