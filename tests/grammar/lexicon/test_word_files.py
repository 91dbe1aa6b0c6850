"""What a line of a word file means, or why it is refused."""

import pytest

import asr
from asr.cli.main import execute
from asr.grammar.lexicon.config import lexicon_section
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.grammar.lexicon.word_file import Entry, read_word_file


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "words.txt"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    ("line", "written", "ipa"),
    [
        ("acht = 8 [axt]", "8", ("axt",)),
        ("acht = 8[axt], [ax]", "8", ("axt", "ax")),
        ("acht [axt]", None, ("axt",)),
        ("acht = 8 \\axt\\", "8", ("axt",)),
        ("acht = 8, /axt/", "8", ("axt",)),
        ("acht = 8 /axt, ax/", "8", ("axt", "ax")),
        ("acht = 8 /ax(t)/", "8", ("axt", "ax")),
        ('acht = "8"', "8", ()),
        ("acht = '8' /axt/", "8", ("axt",)),
        ("acht = „8“  # eight", "8", ()),
        ('"acht" = "8"', "8", ()),
        ('"acht = ""8""",,', "8", ()),
        ('acht = "[8 # 9]"', "[8 # 9]", ()),
    ],
)
def test_what_was_plainly_meant_is_read(saved, line, written, ipa):
    assert read_word_file(saved(line, "utf-8-sig")) == [Entry("acht", written, ipa)]


@pytest.mark.parametrize("form", [*"#*./=,;\"'[", "C#", "*21#", "+49", "8.", "New York", "o'clock"])
def test_marks_and_phrases_are_written_forms(saved, form):
    path = saved(f"acht = {form}\nneun = {form} /nɔɪn/  # a comment", "utf-8-sig")
    assert read_word_file(path) == [Entry("acht", form), Entry("neun", form, ("nɔɪn",))]


@pytest.mark.parametrize(
    "line",
    [
        "acht = 8 axt",
        "acht = 8 (eight)",
        "acht = 8 [axt",
        "acht = 8\taxt",
        "acht = 8;axt",
        "acht = 8, 9",
        "acht = 8# eight",
        "acht = 8.0",
        'acht = "8',
        "acht = '8",
        "acht => 8",
        "acht = [axt]",
        "acht (axt)",
        "ja = yes jɑː",
    ],
)
def test_anything_else_is_named(saved, line):
    with pytest.raises(asr.ConfigError, match=r"words\.txt:2: cannot read"):
        read_word_file(saved(f"neun = 9\n{line}", "utf-8-sig"))


def test_printed_lines_have_quotes_where_they_need_them(saved):
    path = saved('hm = "[noise]" /hm/\nzoll = \'5"\' /tsol/\nweg = "A 1" /vek/')
    made = make_lexicon(lexicon_section("de", path))
    assert made.written == {"hm": "[noise]", "zoll": '5"', "weg": "A 1"}
    assert make_lexicon(lexicon_section("de", saved("\n".join(made.lines())))) == made


@pytest.mark.usefixtures("hub")
def test_an_encoding_may_be_given(saved, tmp_path, capfd):
    import soundfile

    path = saved("да = 1 /da/\nнет = 0 /net/", "koi8-r")
    assert asr.build("ru", path, encoding="koi8-r").numerals == {"да": "1", "нет": "0"}
    flags = ["--language", "ru", "--words", str(path), "--encoding"]
    assert execute(["build", *flags, "koi8-r", "--out", str(tmp_path / "ru.asr")]) == 0
    assert capfd.readouterr().out == "да = 1 /d a/\nнет = 0 /n e t/\n"

    soundfile.write(tmp_path / "quiet.wav", [0.0, 1e-3] * 8000, 16000)
    decode = ["decode", str(tmp_path / "quiet.wav"), *flags]
    assert execute([*decode, "koi8-r"]) == 0
    assert execute([*decode, "ascii"]) == 2
    assert "words.txt:1: not ASCII" in capfd.readouterr().err
    with pytest.raises(asr.ConfigError, match="unknown encoding"):
        asr.build("ru", encoding="koi")
