"""Running experiments from recipes: the grid of settings, the runner, tables and the report."""
