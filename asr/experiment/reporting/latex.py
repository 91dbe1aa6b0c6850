"""results.tex: a run's tables and figures, to compile alone or to `\\input` into a paper."""

from collections.abc import Sequence

from asr.experiment.reporting.figures import PaperFigure
from asr.experiment.reporting.formats import Table, one_line, slug
from asr.support.parallel.workers import batches

_LATEX_SPECIAL = {
    **{ord(character): f"\\{character}" for character in "&%$#_{}"},
    **{ord(character): f"{{{character}}}" for character in "[]*"},  # options of a preceding \\
    ord("\\"): r"\textbackslash{}",
    ord("~"): r"\textasciitilde{}",
    ord("^"): r"\textasciicircum{}",
    ord("<"): r"\textless{}",
    ord(">"): r"\textgreater{}",
    ord("|"): r"\textbar{}",
}
_FLOATS = 12  # LaTeX can keep only so many figures waiting
# LaTeX sets \@nodocument to \relax once a document has begun.
_IF_ALONE = r"\expandafter\ifx\csname @nodocument\endcsname\relax\else"
_PREAMBLE = r"""\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{graphicx}
\ifdefined\DeclareUnicodeCharacter\usepackage[T1]{fontenc}"""
_SHRINK_TO_FIT = r"""\providecommand\asrfit[1]{\sbox0{#1}\ifdefined\resizebox\ifdim\wd0>\linewidth
  \sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0}"""


def latex_document(name: str, tables: Sequence[Table], figures: Sequence[PaperFigure]) -> str:
    """Return the text of results.tex. Its tables are labelled `tab:NAME` and `tab:NAME-TITLE`."""
    labels = [slug(name)]
    for table in tables[1:]:
        title, _, _ = table.title.partition(" (")
        labels.append(slug(name, title))
    body = "\n".join(map(latex_table, tables, labels))
    pages = ["".join(_figure(name, each) for each in page) for page in batches(figures, _FLOATS)]
    pictures = "".join(f"\\clearpage\n{page}" for page in pages)
    # pdfLaTeX stops at characters that it lacks, so there they appear as their code points.
    foreign = "".join(
        rf"\ifcsname u8:\detokenize{{{mark}}}\endcsname\else"
        f"\\DeclareUnicodeCharacter{{{ord(mark):04X}}}{{(U+{ord(mark):04X})}}\\fi\n"
        for mark in sorted(set(body + pictures))
        if not mark.isascii()
    )
    return (
        "% Compile this file alone, or \\input it into a paper, which then gets just the tables.\n"
        f"\\def\\asrend{{}}{_IF_ALONE}\n{_PREAMBLE}\n{foreign}\\fi\n"
        f"\\def\\asrend{{\n{pictures}\\end{{document}}}}\n\\begin{{document}}\n\\fi\n"
        f"{_SHRINK_TO_FIT}\n\n{body}\n\\asrend\n"
    )


def latex_table(table: Table, label: str) -> str:
    """Format a LaTeX `table*` environment, which shrinks to fit the line if graphicx is loaded."""

    def join(cells: Sequence[str]) -> str:
        return " & ".join(map(_escape, cells)) + r" \\"

    columns = "l" * table.label_columns + "r" * (len(table.header) - table.label_columns)
    caption = _escape(" ".join([f"{table.title}.", *table.notes]))
    lines = [
        r"\begin{table*}[htbp]\centering\footnotesize",
        rf"\caption{{{caption}}}\label{{tab:{label}}}\smallskip",
        rf"\asrfit{{\begin{{tabular}}{{{columns}}}\hline",
        join(table.header) + r" \hline",
        *map(join, table.body),
        r"\hline\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _figure(name: str, figure: PaperFigure) -> str:
    return (
        rf"\begin{{figure}}[htbp]\centering\includegraphics{{figures/{figure.name}.pdf}}"
        rf"\caption{{{_escape(figure.caption)}}}\label{{fig:{slug(name, figure.name)}}}"
        "\\end{figure}\n"
    )


def _escape(text: str) -> str:
    return one_line(text).translate(_LATEX_SPECIAL)
