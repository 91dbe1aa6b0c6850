# The configuration of the Tamil telephone-digit study: whole-word models, MLE and then MSE.
features: lpcc
model:
  states: 10
  mixtures: 4
  background_mixtures: 32
mle:
  trainer: both  # hmmlearn trains the word models, and embedded passes refine them
  word_examples: 150
mse:
  epochs: 6
  competitors: 4
decode:
  insertion_penalty: 60  # no part of the study, whose lengths are known
