"""The corpora that a recipe can name: published, downloaded or generated."""
