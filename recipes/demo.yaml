# A quick first table, on synthetic Tamil. Needs the extra synth, and no data.
description: >
  A first run that needs no data: six-digit Tamil strings in four synthetic voices over a
  simulated telephone line. The length is known.
corpus: {name: tamil-synth, speakers: 4, strings: 45, length: 6}
system: baseline
seed: 0
decode: {length: reference}
grid:
  features: [lpcc, le-lpcc]
