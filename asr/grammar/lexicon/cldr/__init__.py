"""Number rules and types of answer for any language, made from the data of Unicode's CLDR."""
