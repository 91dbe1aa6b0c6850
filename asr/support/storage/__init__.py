"""Storage on disk: model files and the stage cache, written whole or not at all."""
