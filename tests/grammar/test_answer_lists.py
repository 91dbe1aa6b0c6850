import os
import re

import pytest

from asr.grammar.constraints.constraint import combine
from asr.recognizer.request import make_request
from asr.support.errors import ConfigError


def answers(grammar, alphabet="0123456789"):
    return set(combine(None, make_request(None, grammar, 1).conditions, alphabet).listed)


def listed(folder, text, alphabet="0123456789"):
    (folder / "numbers.csv").write_text(text)
    return answers(str(folder / "numbers.csv"), alphabet)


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
    assert listed(tmp_path, text) == {"007", "415"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("415\t17\n", ":1: .*only the column"),
        ("007\n415,17\n", ":2: .*only the column"),
        ("415.0\n", ":1: .*spreadsheet"),
        ("four one five\n007\n", ":1: .*in digits"),
        ("007\n41O5\n", ":2: .*written 'O'"),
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
        assert answers(f"/dev/fd/{reader}") == {"415"}


@pytest.mark.parametrize("grammar", [[415], {"415"}, 4155550123, re.compile("4.+")])
def test_a_grammar_of_another_type_is_refused(grammar):
    with pytest.raises(ConfigError, match="a pattern as text"):
        make_request(None, grammar, 1)


def test_numbers_that_the_model_cannot_say_are_named(tmp_path, caplog):
    assert listed(tmp_path, "12\n19\n91\n", "12") == {"12"}
    assert "lacks: 19, and 1 more" in caplog.text


def test_a_list_may_hold_codes_under_a_heading(tmp_path):
    alphabet = [*"0123456789ABCELPT", "yes"]
    assert listed(tmp_path, "Plate\nABC\nab-12\nAB 34\nYes\n", alphabet) == {
        "ABC",
        "AB12",
        "AB34",
        "yes",
    }
