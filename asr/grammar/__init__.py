"""Grammars and number rules, which map spoken words to written answers. Start at grammar.py."""
