description: >
  Trains the bundled model on AN4 and 12 takes of each FSDD digit and speaker. Its table says nothing
  about accuracy: it is on the training data, and counts every word that is no digit as an error.
corpus:
  name: an4
  include: [{name: fsdd, takes: 12}]
split: {kind: training}
system: english-digits
seed: 0
