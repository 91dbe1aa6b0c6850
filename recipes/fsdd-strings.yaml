# MLE against MSE on strings spliced from single digits. Downloads FSDD.
description: >
  Ten-digit strings spliced from the single digits of FSDD, over a simulated telephone line.
  Training and test share the six speakers, but no recording. The length is known. The whisper row
  is of the system "whisper", and the others are of "baseline".
corpus: {name: fsdd-strings}
system: baseline
seed: 0
decode: {length: reference}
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
