"""State likelihoods to paths: grammars, graphs, Viterbi, N-best and forward-backward."""
