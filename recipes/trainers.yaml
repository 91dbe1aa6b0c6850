# Embedded training against hmmlearn's fit. Downloads AN4 and FSDD.
description: >
  The baseline with LPCC, where MLE is done by embedded passes over whole strings, by hmmlearn's
  fit on aligned words alone, or by hmmlearn first and embedded passes after it. The length is known.
system: baseline
seed: 0
decode: {length: reference}
grid:
  speech:
    an4-digits: {corpus.name: an4-digits}
    fsdd-strings: {corpus.name: fsdd-strings}
  mle.trainer: [embedded, hmmlearn, both]
