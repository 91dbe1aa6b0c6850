# Trains the small network. Needs its corpora in corpus.path, and the extras neural and voices.
description: >
  Trains the network of the neural front end, which needs the extras "neural" and "voices", and then
  rough word models on it. The table is of the number words in all that the held-out speakers say.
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
system: neural
seed: 0
model:
  # It learns number words too, so that a model of digits can tell when it has missed one.
  vocabulary:
    [zero, one, two, three, four, five, six, seven, eight, nine, oh,
     ten, eleven, twelve, thirteen, fourteen, fifteen, sixteen, seventeen, eighteen, nineteen,
     twenty, thirty, forty, fifty, sixty, seventy, eighty, ninety,
     hundred, thousand, double, triple]
  mixtures: 2
  background_mixtures: 8
pretraining:
  teacher: english-numbers
  steps: 25000
  width: 192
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
augment: {copies: 0}
mle: {iterations: 1}
mse: {epochs: 0}
decode: {vote_weight: 4, calibrate: false, adaptation_passes: 0}
