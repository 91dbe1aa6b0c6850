"""The public Python API, such as `Model`, `load` and `train`. The commands work a layer below."""
