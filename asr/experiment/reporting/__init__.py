"""What a run writes: tables, figures, LaTeX and the HTML report."""
