"""Processes of low priority, which decode uploads and build large grammars beside the calls."""
