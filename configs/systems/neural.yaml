# `best` on the features of the shipped network, for any language. It needs no PyTorch.
extends: best
features: neural
features.lda: {semi_tied: true}
