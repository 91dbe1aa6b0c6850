# What each part of best is worth. Downloads AN4.
description: >
  The best system with each ingredient switched off in turn, on the digit strings of AN4 over the
  telephone channel, where there are enough errors to count. Two speaker folds; free length.
corpus: {name: an4-digits, channel: telephone}
split: {kind: speaker-folds, folds: 2}
system: best
seed: 0
decode: {calibrate: false}  # it changes no words
grid:
  without:
    nothing: {}
    MFCC (LPCC of order 12): {features.kind: lpcc, features.order: 12}
    noise floor: {features.noise_floor_db: null}
    speech-only, shrunken mean: {features.cms_frames: all, features.cms_prior: 0}
    LDA and semi-tied transform: {features.lda: null}
    augmentation: {augment.copies: 0}
    states from duration: {model.frames_per_state: null}
    mixtures from data: {model.mixtures: 4, model.frames_per_gaussian: null}
    variance smoothing: {mle.variance_smoothing: 0}
    speaker adaptation: {decode.adaptation_passes: 0}
