# LPCC against LE-LPCC as the prediction order grows. Downloads AN4.
description: >
  LPCC against LE-LPCC as the prediction order grows, with and without pre-emphasis and the
  reflection of unstable poles, on the digit strings of AN4. MLE only; the length is known.
corpus: {name: an4-digits}
split: {kind: speaker-folds, folds: 4}
system: baseline
seed: 0
mse: {epochs: 0}
decode: {length: reference}
grid:
  # Ordinary linear prediction is always stable, so it needs no second variant.
  features:
    lpcc: {features: lpcc}
    le-lpcc: {features: le-lpcc}
    le-lpcc-unreflected: {features: le-lpcc, features.unstable: keep}
  features.preemphasis: [0.95, 0]
  features.order: [2, 4, 6, 8, 10, 12]
