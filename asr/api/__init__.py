"""The public face: `Model`, `load` and `train`. The command line works one layer down."""
