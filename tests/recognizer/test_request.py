import os
import re

import pytest

from asr.corpus.vocabulary import Vocabulary
from asr.recognizer.request import make_request
from asr.support.errors import ConfigError


def listed(folder, text):
    (folder / "numbers.csv").write_text(text)
    return make_request(None, str(folder / "numbers.csv"), 1)


@pytest.mark.parametrize(
    "text",
    [
        "007,\n415,\n,\n",
        "sep=;\n007;;\n415;;\n",
        'Customers\n""\nPhone number\n"007"\n"415"\n',
        '="007"\n="415"\n',
        "\t007\n415\t\n",
    ],
)
def test_a_spreadsheets_column_is_a_list(tmp_path, text):
    assert listed(tmp_path, text).grammar.numbers == {"007", "415"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("415\t17\n", ":1: .*only the column"),
        ("007\n415,17\n", ":2: .*only the column"),
        ("415.0\n", ":1: .*spreadsheet"),
        ("four one five\n007\n", ":1: .*in digits"),
        ("007\nunknown\n", ":2: .*in digits"),
        ("Phone number\n", "no numbers"),
    ],
)
def test_a_doubtful_line_is_refused(tmp_path, text, message):
    with pytest.raises(ConfigError, match=message):
        listed(tmp_path, text)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")  # noqa: PTH112
def test_a_list_may_come_from_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, b"415\n")
    os.close(writer)
    with os.fdopen(reader):
        assert make_request(None, f"/dev/fd/{reader}", 1).grammar.numbers == {"415"}


@pytest.mark.parametrize("grammar", [["415"], 4155550123, re.compile("4.+")])
def test_a_grammar_of_another_type_is_refused(grammar):
    with pytest.raises(ConfigError, match="a pattern as text"):
        make_request(None, grammar, 1)


def test_numbers_that_the_model_cannot_say_are_named(tmp_path, caplog):
    vocabulary = Vocabulary(("one", "two"), {"one": "1", "two": "2"})
    listed(tmp_path, "12\n19\n91\n").compile(vocabulary)
    assert "lacks: 19, and 1 more" in caplog.text
