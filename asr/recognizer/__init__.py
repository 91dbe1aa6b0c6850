"""Recognisers, which turn audio into words by HMMs or a classifier; their requests and results."""
