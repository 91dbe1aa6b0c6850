# Single digits by unseen speakers. Needs Speech Commands in corpus.path.
description: >
  The single digits of Speech Commands, on the publisher's split of speakers. Its validation
  speakers are used for nothing. The corpus is not downloaded, so give corpus.path. The whisper row
  is of the system "whisper" without augmentation, and the others are of "baseline".
corpus:
  name: speech-commands
  words: [zero, one, two, three, four, five, six, seven, eight, nine]
system: baseline
seed: 0
decode: {length: 1}
grid:
  features:
    lpcc: {features: lpcc}
    le-lpcc: {features: le-lpcc}
    mfcc: {features: mfcc}
    neural: {features: neural}
    # Its frames are twice as long, so it brings its own system. It gets no speaker information.
    whisper:
      system: whisper
      features: whisper
      features.lda.semi_tied: true
      decode: {adaptation_passes: 0, calibrate: false}
      augment.copies: 0
