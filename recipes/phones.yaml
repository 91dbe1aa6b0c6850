# Trains the phone models. Needs their corpora in corpus.path, and the extra voices.
description: >
  Trains the shipped phone models, which needs the extra "synth". The table is of the
  digits in all that held-out speakers of English say, by words that are made of those phones.
corpus:
  name: common-voice-languages
  validation_every: 8
  include:
    - {name: coswara, test_every: 4}
    # In their sentences, "oh" is no digit.
    - {name: librispeech, respell: {oh: o}}
    - {name: speechocean762, test_every: 10, respell: {oh: o}}
    - {name: common-voice, respell: {oh: o}}
    # Real digits, which only the confidence is fitted on.
    - {name: an4, test_every: 4, validation_every: 1}
    - {name: speech-commands, speakers: 400, validation_every: 1}
system: phones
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
