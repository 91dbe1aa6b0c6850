"""Writing a corpus to disk, in a form that the toolkit and Kaldi can both read."""
