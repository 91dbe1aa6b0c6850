import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from asr.experiment.reporting.formats import Table, csv_text, markdown
from asr.experiment.reporting.latex import latex_table

markup = st.text("ab1 _*`|\\<>&;#[]()!~$=/:@ஒ", min_size=1, max_size=12)


@given(markup.filter(str.strip))
def test_markdown_shows_any_label_as_it_is(label):
    page = markdown(Table("t", ["a", "b"], [[label, "1"]], 1))
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(page)
    shown = [token.children for token in tokens if token.type == "inline"][3]
    assert [(part.type, part.content) for part in shown] == [("text", " ".join(label.split()))]


def test_latex_escapes_every_special_character():
    text = latex_table(Table("5%", ["a_b"], [[r"[x] \input{y} & $#~^<"]], 1), "t")
    assert r"\caption{5\%.}" in text
    assert r"a\_b \\" in text
    escaped = r"\textbackslash{}input\{y\} \& \$\#\textasciitilde{}\textasciicircum{}\textless{}"
    assert "{[}x{]} " + escaped in text


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *((text, f"'{text}") for text in ["=1+1", "@a", "+a", "-a", "\t=1", "007", "1" * 16]),
        *((text, text) for text in ["-5", "0", "0.95", 'a,"b"\nc', "ஒன்று"]),
        (-0.5, "-0.5"),
    ],
)
def test_a_spreadsheet_neither_runs_nor_changes_text(value, cell):
    text = csv_text([{"label": value}]).removeprefix("\ufeff")
    assert list(csv.reader(io.StringIO(text))) == [["label"], [cell]]
