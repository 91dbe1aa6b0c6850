"""Features and hypotheses in other tools' formats."""
