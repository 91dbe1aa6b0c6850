"""Exchanging features, hypotheses, transcripts and corpora in other tools' formats."""
