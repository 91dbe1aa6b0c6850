# Isolated digits, by known and by unseen speakers. Downloads FSDD.
description: >
  FSDD's isolated digits, on its own split and with one speaker left out at a time. "best" adapts
  to each test speaker, without transcripts; "best, single files" does not.
corpus: {name: fsdd}
seed: 0
decode: {length: 1, calibrate: false}  # calibration changes no words
grid:
  split.kind: [own, leave-speaker-out]
  recogniser:
    baseline: {system: baseline}
    best: {system: best}
    best, single files: {system: best, decode.adaptation_passes: 0}
