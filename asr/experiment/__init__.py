"""Recipes: the grid, the runner, tables and the report."""
