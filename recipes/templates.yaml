# Cepstral templates on isolated digits. Downloads FSDD.
description: >
  Cepstral templates on FSDD: first the study's protocol (digits 1 to 5, three speakers, ten takes,
  tested on the training data), then five of those takes held out, then all ten digits and six
  speakers on FSDD's own split. A lifter of 0 is the study's plain cepstral distance.
corpus: {name: fsdd}
system: template
measures: [confusions]
grid:
  protocol:
    1 to 5, training data:
      corpus: {words: [one, two, three, four, five], speakers: 3, takes: 10}
      split: {kind: training}
    1 to 5, held out:
      corpus: {words: [one, two, three, four, five], speakers: 3, takes: 10}
    0 to 9, held out: {}
  features.lifter: [15, 0]
