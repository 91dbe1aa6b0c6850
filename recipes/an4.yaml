# baseline and best on all of AN4's words. Downloads AN4.
description: >
  All of AN4 (letters, digits, dates and commands) on its own split, with free length. "best" runs
  at 16 kHz with a language model from the training transcripts, and adapts to each test speaker
  without transcripts unless the row says "single files".
corpus: {name: an4}
seed: 0
decode: {calibrate: false}  # it changes no words
grid:
  recogniser:
    baseline: {system: baseline}
    best, unigram:
      &unigram
      system: best
      features.sample_rate: 16000
      features.filters: 30
      decode.language_model: unigram
    best, bigram: {<<: *unigram, decode.language_model: bigram}
    best, bigram, single files:
      {<<: *unigram, decode.language_model: bigram, decode.adaptation_passes: 0}
