"""Everything between spoken words and written answers. grammar.py is the way in."""
