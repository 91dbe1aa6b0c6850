description: >
  Ten-digit strings spliced from the single digits of FSDD, over a simulated telephone line.
  Training and test share the six speakers, but no recording. The length is known.
corpus: {name: fsdd-strings}
system: baseline
seed: 0
decode: {length: reference}
grid:
  features: [lpcc, le-lpcc, mfcc, neural]
