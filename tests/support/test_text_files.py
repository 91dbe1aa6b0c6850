import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.support.errors import ConfigError, DataError
from asr.support.text_files import decode_text, read_text

TEXT = "a ஒன்று\nb zéro\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_recognised(tmp_path, codec, end):
    (tmp_path / "text").write_bytes(TEXT.replace("\n", end).encode(codec))
    assert read_text(tmp_path / "text") == TEXT


def test_a_western_code_page_is_read_with_a_warning(caplog):
    assert decode_text("a un\nb zéro\n".encode("cp1252"), "text") == "a un\nb zéro\n"
    assert all(part in caplog.text for part in ("text: read as cp125", "'zéro'", "--encoding"))


@pytest.mark.parametrize(
    ("words", "codec"),
    [
        ("ноль один два", "cp1251"),
        ("ноль", "cp1251"),
        ("нуль чотири п'ять шість", "cp1251"),
        ("pięć sześć dziewięć", "cp1250"),
        ("tři čtyři pět šest", "cp1250"),
        ("fünf zwölf", "cp1252"),
        ("zéro un deux", "cp1252"),
        ("ゼロ", "cp932"),
    ],
)
def test_a_code_page_is_recognised_from_a_few_words(words, codec):
    text = f"audio,text\ntake-1.wav,{words}\ntake-2.wav,{words}\n"
    assert decode_text(text.encode(codec), "text") == text


def test_a_named_code_page_needs_no_warning(caplog):
    assert decode_text("ноль".encode("cp866"), "text", "cp866") == "ноль"
    assert not caplog.text


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_the_digits_of_every_language_are_read(codec, gap):
    engines = pytest.importorskip("unicode_rbnf").RbnfEngine
    misread = []
    for language in engines.get_supported_languages():
        engine = engines.for_language(language)
        words = [engine.format_number(digit).text for digit in range(10)]
        for end in ("", "\n"):
            text = gap.join(words) + end
            if decode_text(text.encode(codec), "text") != text:
                misread.append(language)
    assert not misread


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
def test_short_ukrainian_transcripts_are_read(codec):
    digits = ["нуль", "один", "два", "три", "чотири", "пʼять", "шість", "сім", "вісім", "девʼять"]
    rng = random.Random(0)
    for number in range(500):
        words = rng.choices(digits, k=rng.randint(1, 10))
        text = f"u{number} {' '.join(words)}\n"
        assert decode_text(text.encode(codec), "text") == text


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
def test_an_accent_on_the_last_line_of_a_large_file_is_read(codec):
    text = "take.wav,one two three\n" * 200_000 + "last.wav,zéro\n"
    assert decode_text(text.encode(codec), "text")[-14:] == "last.wav,zéro\n"


def test_a_mark_outranks_the_named_encoding():
    assert decode_text(TEXT.encode("utf-16"), "text", "cp1252") == TEXT


def test_the_named_encoding_outranks_the_guess():
    assert decode_text("zéro".encode(), "text", "cp1252") == "zÃ©ro"


def test_damaged_utf8_is_shown_as_it_was_read(caplog):
    decode_text("audio,text\ntake-1.wav zéro\ntake-2.wav ".encode() + b"z\xe9ro\n", "text")
    assert "©ro' is wrong" in caplog.text


def test_wrong_files_and_encodings_are_named(tmp_path):
    with pytest.raises(DataError, match="gone: cannot read"):
        read_text(tmp_path / "gone")
    with pytest.raises(DataError, match="not a text file"):
        decode_text(b"PK\3\4\0\0\0\0ab", "sheet")
    with pytest.raises(ConfigError, match="unknown encoding"):
        decode_text(b"a", "text", "hex")


@given(st.binary(), st.sampled_from([None, "utf-16", "cp1251"]))
def test_any_bytes_give_clean_text_or_one_line(data, encoding):
    try:
        assert not set(decode_text(data, "text", encoding)) & set("\r\0\ufeff")
    except DataError as error:
        assert str(error).startswith("text") and "\n" not in str(error)


@pytest.mark.parametrize("word", ["one", "12", "zéro"])
@pytest.mark.parametrize("zeros", [1, 2])
def test_a_stray_zero_does_not_make_utf16(word, zeros):
    data = (text := "".join(f"take-{number}.wav,{word}\n" for number in range(4))).encode()
    assert decode_text(data + bytes(zeros), "text") == text
    assert decode_text(data + b" " + bytes(zeros), "text") == text + " "
    for padding in (b"", b" "):
        with pytest.raises(DataError, match="text:1: a NUL byte"):
            decode_text(data[:1] + bytes(zeros) + data[1:] + padding, "text")


@pytest.mark.parametrize("words", ["一二三四五", "いちにさん", "ноль один", "ਇੱਕ ਦੋ", "1"])
@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_in_any_script(words, codec):
    text = f"call-1 {words}\n"
    assert decode_text(text.encode(codec), "text") == text


@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_that_is_not_recognised_is_refused_until_it_is_named(codec):
    text = "call-1 दो तीन\n"
    with pytest.raises(DataError, match="text:1: a NUL byte"):
        decode_text(text.encode(codec), "text")
    assert decode_text(text.encode(codec), "text", codec) == text
