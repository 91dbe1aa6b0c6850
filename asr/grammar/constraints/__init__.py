"""What a caller allows the written answer to be: lengths, patterns, check digits and lists."""
