"""Spotting: finding any number of answers amid talk, in a long recording or a stream.

A first pass hears every number word, free of the grammar. groups.py gathers those into groups and
runs. segmentation.py then searches for the best way to cut a run into answers and other numbers,
and answers.py decodes each answer under the grammar, which gives its digits and its confidence.
"""
