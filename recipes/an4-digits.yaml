# MLE against MSE for each front end, on real digit strings. Downloads AN4.
description: >
  The 204 digit strings of AN4, clean and over a simulated telephone line. Four folds keep each
  test speaker out of training. The length is known. The whisper rows are of the system "whisper",
  which hears clean speech at 16 kHz; the others are of "baseline", at 8 kHz.
corpus: {name: an4-digits}
split: {kind: speaker-folds, folds: 4}
system: baseline
seed: 0
decode: {length: reference}
grid:
  corpus.channel: [clean, telephone]
  features:
    lpcc: {features: lpcc}
    le-lpcc: {features: le-lpcc}
    mfcc: {features: mfcc}
    # Its frames are twice as long, so it brings its own system. It gets no speaker information.
    whisper:
      system: whisper
      features: whisper
      features.lda.semi_tied: true
      decode: {adaptation_passes: 0, calibrate: false}
