# A layer of Whisper's pretrained encoder, every 20 ms.
kind: whisper
encoder: openai/whisper-tiny
sample_rate: 16000
frame_ms: 20
hop_ms: 20
cms: false
energy: false
deltas: 0
lda: {dimensions: 64, shrinkage: 0.1}  # diagonal Gaussians do badly on the layer itself
order: 16  # only for the envelopes of `asr plot`
