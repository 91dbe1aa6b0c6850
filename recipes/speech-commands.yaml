description: >
  The single digits of Speech Commands, on the publisher's split of speakers. Its validation
  speakers are used for nothing. The corpus is not downloaded, so give corpus.path.
corpus:
  name: speech-commands
  words: [zero, one, two, three, four, five, six, seven, eight, nine]
system: baseline
seed: 0
decode: {length: 1}
grid:
  features: [lpcc, le-lpcc, mfcc, neural]
