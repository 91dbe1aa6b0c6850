"""The cached stages that lead from a corpus to a recogniser."""
