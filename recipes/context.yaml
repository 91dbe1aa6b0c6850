# Head-body-tail against whole-word models. Downloads AN4; needs the extra synth.
description: >
  Head-body-tail models against whole-word models, on the digit strings of AN4 and on synthetic
  Tamil. The length is known.
seed: 0
decode: {length: reference}
grid:
  speech:
    an4-digits: {corpus.name: an4-digits, split.kind: speaker-folds}
    tamil-synth: {corpus.name: tamil-synth}
  system: [baseline, head-body-tail]
