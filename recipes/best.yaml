# best against baseline on digit strings. Downloads AN4.
description: >
  The best system against the baseline on the digit strings of AN4, at 8 kHz, in four speaker
  folds. "best" adapts to each test speaker, without transcripts; "best, single files" does not.
corpus: {name: an4-digits}
split: {kind: speaker-folds, folds: 4}
seed: 0
decode: {calibrate: false}  # it changes no words
grid:
  condition:
    known length: {decode.length: reference}
    free length: {}
    telephone: {decode.length: reference, corpus.channel: telephone}
  recogniser:
    baseline: {system: baseline}
    best: {system: best}
    best, single files: {system: best, decode.adaptation_passes: 0}
