"""Languages, sets and files of words, and their pronunciations."""

import pytest

import asr
from asr.grammar.lexicon.config import LexiconConfig, lexicon_section
from asr.grammar.lexicon.languages import all_languages, find_language
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.grammar.lexicon.phones import fold, phone_set
from asr.grammar.lexicon.tables import table
from asr.grammar.lexicon.word_file import Entry, read_word_file
from asr.grammar.lexicon.word_sets import SETS, word_set
from tests.grammar.lexicon.reading import Reader

pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")

SETTINGS = {"rules", "types", "unsaid", "misspelt", "spellout", "variants", "links"}
SETTINGS |= {"phrases", "amounts", "fractions", "plain_below", "date"}


def lexicon(language, *words):
    return make_lexicon(lexicon_section(language, words))


@pytest.fixture
def words_file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "words.txt").write_bytes(text.encode(encoding))
        return tmp_path / "words.txt"

    return write


@pytest.mark.parametrize(
    ("given", "code"),
    [("ta", "ta"), ("pt-BR", "pt"), ("DE_at", "de"), ("zh-Hant-HK", "yue"), ("cmn", "zh")],
)
def test_a_code_is_read_as_bcp_47(given, code):
    assert find_language(given).code == code


@pytest.mark.parametrize(("given", "near"), [("tamil", "ta (Tamil)"), ("ger", "de (German)")])
def test_an_unknown_code_gets_the_nearest(given, near):
    with pytest.raises(asr.ConfigError) as error:
        find_language(given)
    assert near in str(error.value)


def test_ipa_is_folded_into_the_shared_phones():
    assert fold("ˈt͡ʃʰaːʈʈɯ") == ("tʃ", "h", "a", "ʈ", "ɨ")
    assert (fold("caɾ", "hi"), fold("caɾ", "tr")) == (("tʃ", "a", "r"), ("k", "a", "r"))
    assert all(fold(phone) == (phone,) for phone in phone_set())


@pytest.mark.parametrize("language", all_languages(), ids=lambda each: each.code)
def test_every_language_has_its_digits_or_shows_the_file_to_write(language, words_file):
    try:
        made = lexicon(language.code, "digits")
    except asr.ConfigError as error:
        assert "'WORD = 0' to 'WORD = 9'" in str(error)
        from unicode_rbnf import RbnfEngine

        assert language.cldr not in RbnfEngine.get_supported_languages()
    else:
        assert set(made.written.values()) == set("0123456789")
        assert made.written.keys() == made.pronunciations.keys()
        # What is printed can be given back, and means the same.
        assert lexicon(language.code, words_file("\n".join(made.lines()))) == made


def test_the_table_of_corrections_names_known_languages_and_sets():
    for code, own in table("words").items():
        assert set(own) <= {*SETS, *SETTINGS}
        assert all(word_set(name, find_language(code)).entries for name in own if name in SETS)


@pytest.mark.parametrize(
    ("language", "said", "number"),
    [
        ("fr", "quatre vingt dix sept", "97"),
        ("de", "drei und zwanzig", "23"),
        ("it", "ventotto", "28"),
        ("zh", "四 十 二", "42"),
        ("es", "treinta y uno", "31"),
        ("en", "forty lakh", "4000000"),
    ],
)
def test_numbers_are_read_by_the_grammar(language, said, number):
    assert Reader(language).read(said) == number


def test_spoken_variants_are_there():
    assert lexicon("de", "digits").written["zwo"] == "2"
    assert lexicon("zh", "digits").pronunciations["幺"] == (("j", "ɑ", "u"),)
    assert ("r", "e", "n", "ɖ", "ɨ") in lexicon("ta", "digits").pronunciations["இரண்டு"]


def test_a_file_corrects_a_set_in_whichever_order_they_come(words_file):
    path = words_file("zwei /tsvo/ /tsvai/\nraute = #")
    made = lexicon("de", path, "digits")
    assert made == lexicon("de", "digits", path)
    assert made.pronunciations["zwei"] == (("ts", "v", "o"), ("ts", "v", "a", "i"))
    assert (made.written["zwei"], made.written["raute"]) == ("2", "#")


CLEAN = [Entry("uno", "1", ("uno",)), Entry("sì"), Entry("per_favore", "please")]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("uno = 1 /uno/\nsì\nper favore = please", "utf-8"),
        ("# words\r\n\r\nUno=1 /uno/  # one\r\nsi\u0300\r\nPer  favore =please\r\n", "utf-8-sig"),
        ("uno\t=\t１\t/uno/\nsì =\nper\xa0favore = please\n", "utf-16"),
        ('"uno = 1 /uno/",,\nsì,,\n,,\nper favore = please,,\n', "utf-8"),
    ],
)
def test_a_file_may_come_as_people_save_it(words_file, text, encoding):
    assert read_word_file(words_file(text, encoding)) == CLEAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("uno = 1\n1 = uno", ":2: .*numeral in the word's place"),
        ("uno,1", ":1: cannot read"),
        ("uno = 1 /uno", ":1: cannot read"),
        ("uno = 1\nuno = 2", ":2: 'uno' is already written 1"),
        ("uno /U1/", "which IPA lacks"),
        ("# nothing", "no words"),
    ],
)
def test_a_line_that_is_unclear_is_named(words_file, text, cause):
    with pytest.raises(asr.ConfigError, match=cause):
        read_word_file(words_file(text))


def test_words_that_sound_alike_are_warned_of_unless_written_alike(words_file, caplog):
    lexicon("en", "digits", words_file("won = 1"))
    assert not caplog.messages
    lexicon("en", "digits", words_file("too"))
    assert "'two' and 'too'" in caplog.text


def test_a_misspelt_set_and_a_missing_one_are_explained():
    with pytest.raises(asr.ConfigError, match="did you mean 'digits'"):
        lexicon("de", "digit")
    with pytest.raises(asr.ConfigError, match=r"no set 'numbers' for Gujarati.*'WORD = 99'"):
        lexicon("gu", "numbers")


def test_a_month_that_is_also_a_letter_is_no_letter_unless_letters_are_asked_for():
    def on_request(words, asked):
        return make_lexicon(LexiconConfig(language="en", words=words, on_request=asked)).on_request

    assert on_request(("numbers",), ()) == {"point"}
    assert {"november", "point"} < on_request(("numbers",), ("letters",))
    assert on_request(("numbers", "letters"), ()) == {"point"}


def test_only_words_that_no_usual_set_has_are_on_request(words_file):
    asked = ("yes-no", str(words_file("one")))
    made = make_lexicon(LexiconConfig(language="en", words=("digits",), on_request=asked))
    assert made.on_request == {"yes", "no"}
