"""The pretrained encoder of Whisper (Radford and others, arXiv:2212.04356)."""
