"""Lists of utterances: manifests, named corpora, splits and checks."""
