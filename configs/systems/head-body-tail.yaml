# Each word's first and last three states depend on its neighbours: 276 models for eleven words.
extends: baseline
model:
  context_states: 3
