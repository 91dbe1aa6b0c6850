# Trains english-numbers. Needs its corpora in corpus.path, and the extra voices.
description: >
  Trains the shipped model of numbers as people say them, which needs the extra "voices". The table
  is of the digits in all that the held-out speakers say, with free length.
corpus:
  name: an4
  test_every: 4  # the first fold of an4-digits
  validation_every: 8
  include:
    - {name: coswara, test_every: 4, validation_every: 8}
    - {name: speech-commands, speakers: 1000}
    # In their sentences, "oh" is no digit.
    - {name: librispeech, test_every: 10, validation_every: 10, respell: {oh: o}}
    - {name: speechocean762, test_every: 10, validation_every: 10, respell: {oh: o}}
    - {name: common-voice, respell: {oh: o}}
    - {name: espeak-numbers}
    - {name: piper-numbers}
    - {name: kokoro-numbers}
system: english-numbers
seed: 0
decode: {scoring: digits}
scenes:
  noise:
    - ambience/birds.opus
    - ambience/boat.opus
    - ambience/coffee-shop.opus
    - ambience/fireplace.opus
    - ambience/music-sugar-plum.opus
    - ambience/music-trumpet.opus
    - ambience/music-vibe-ace.opus
    - ambience/rain.opus
    - ambience/summer-night.opus
    - ambience/train.opus
    - ambience/waves.opus
    - noise/doing_the_dishes.flac
    - noise/exercise_bike.flac
