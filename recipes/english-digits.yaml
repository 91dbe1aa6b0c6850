# Trains english-digits. Needs its corpora in corpus.path, and the extra voices.
description: >
  Trains english-digits' word models on the shipped network, from scenes of the network's own
  data, which needs the extra "voices". The table is of the digits in all that the held-out speakers
  say.
corpus:
  name: an4
  test_every: 4  # the first fold of an4-digits
  respell: {o: oh}  # the letter sounds the same
  include:
    - {name: coswara, test_every: 4, validation_every: 8}
    # Its other words are kept back, to see how the network does on words that it never met.
    - name: speech-commands
      words: [zero, one, two, three, four, five, six, seven, eight, nine, down, go, left, right, up]
    - {name: librispeech, test_every: 10, validation_every: 10}
    - {name: speechocean762, test_every: 10, validation_every: 10}
    - {name: common-voice}
    - {name: english-synth}
    - {name: espeak-numbers}
    - {name: piper-numbers}
    - {name: kokoro-numbers, strings: 4}
    - {name: kokoro-digits}
system: english-digits
seed: 0
scenes:
  hours: 6
  language: en-us
  hesitations: [um, uh, er, erm, hmm, ah]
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
