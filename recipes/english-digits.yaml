description: >
  Trains the bundled model on AN4 and 12 takes of each FSDD digit and speaker. It has no test data
  of its own, so the table is on its training data and says nothing about accuracy.
corpus:
  name: an4
  include: [{name: fsdd, takes: 12}]
split: {kind: training}
system: english-digits
seed: 0
