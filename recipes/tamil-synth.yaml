# The Tamil study at its own size, on synthetic speech. Needs the extra synth.
description: >
  The shape of the Tamil telephone study in synthetic speech: 16 voices, each with 100 ten-digit
  strings for training and 50 for testing. The length is known.
corpus: {name: tamil-synth}
system: baseline
seed: 0
decode: {length: reference}
grid:
  features: [lpcc, le-lpcc, mfcc, neural]
