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
    assert all(part in caplog.text for part in ("text: read as cp1252", "'zéro'", "--encoding"))


@pytest.mark.parametrize(("word", "codec"), [("ноль один два", "cp1251"), ("ゼロ", "cp932")])
def test_other_code_pages_must_be_named(word, codec, caplog):
    data = (text := f"audio,text\ntake-1.wav,{word}\ntake-2.wav,{word}\n").encode(codec)
    with pytest.raises(DataError, match=r"text:2: not UTF-8.*--encoding"):
        decode_text(data, "text")
    assert decode_text(data, "text", codec) == text
    assert not caplog.text


def test_a_code_page_that_passes_for_the_western_one_is_shown_as_it_was_read(caplog):
    decode_text("audio,text\ntake-1.wav,ноль\ntake-2.wav,ноль\n".encode("cp1251"), "text")
    assert "íîëü' is wrong" in caplog.text and "--encoding" in caplog.text


def test_a_mark_outranks_the_named_encoding():
    assert decode_text(TEXT.encode("utf-16"), "text", "cp1252") == TEXT


def test_the_named_encoding_outranks_the_guess():
    assert decode_text("zéro".encode(), "text", "cp1252") == "zÃ©ro"


def test_damaged_utf8_is_shown_as_it_was_read(caplog):
    decode_text("audio,text\ntake-1.wav zéro\ntake-2.wav ".encode() + b"z\xe9ro\n", "text")
    assert "if 'zÃ©ro' is wrong" in caplog.text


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


@pytest.mark.parametrize("words", ["一二三四五", "いちにさん", "ноль один", "दो तीन", "ਇੱਕ ਦੋ", "1"])
@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_in_any_script(words, codec):
    text = f"call-1 {words}\n"
    assert decode_text(text.encode(codec), "text") == text
