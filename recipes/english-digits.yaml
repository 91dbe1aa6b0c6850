description: >
  Trains the bundled model's word models on the shipped network, with part of the data that the
  network had. The table is of the digits among all that the held-out speakers say.
corpus:
  name: an4
  test_every: 4  # the first fold of an4-digits
  respell: {o: oh}  # the letter sounds the same
  include:
    - name: speech-commands
      words: [zero, one, two, three, four, five, six, seven, eight, nine, down, go, left, right, up]
      speakers: 900
    - {name: librispeech, test_every: 10, validation_every: 10, speakers: 10}
    - {name: speechocean762, test_every: 10, validation_every: 10}
    - {name: english-synth, speakers: 20}
system: english-digits
seed: 0
