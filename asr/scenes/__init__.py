"""Training audio that is composed anew: a corpus is aligned, cut up, spliced and disturbed."""
