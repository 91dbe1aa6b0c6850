"""What built languages make of number words, signs and dates. The examples are model-written."""

import functools

import pytest

import asr
from asr.grammar.answer_types import AnswerType, AnswerTypes
from asr.grammar.lexicon.config import LexiconConfig, lexicon_section
from asr.grammar.lexicon.homophones import find_homophones
from asr.grammar.lexicon.languages import all_languages, find_language, sets_of
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.grammar.transducer import START
from tests.grammar.lexicon.reading import Reader

pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")

reader = functools.cache(Reader)


@pytest.mark.parametrize(
    ("language", "said", "written"),
    [
        ("fr", "quatre vingt quinze", "95"),
        ("fr", "quatre vingts", "80"),
        ("fr", "deux cents millions trois mille un", "200003001"),
        ("fr", "moins vingt virgule cinq", "-20.5"),
        ("fr-BE", "septante deux", "72"),
        ("fr-CH", "huitante", "80"),
        ("pt-PT", "dezasseis", "16"),
        ("es", "seiscientas doce", "612"),
        ("it", "cento ottanta", "180"),
        ("de", "hundert und zwo", "102"),
        ("de", "doppel fünf", "55"),
        ("ru", "тридцать две", "32"),
        ("ru", "двух тысяч сорока", "2040"),
        ("ru", "три целых пять сотых", "3.05"),
        ("sl", "enaindvajset", "21"),
        ("am", "ሃያ", "20"),
        ("hi", "दो लाख तीस", "200030"),
        ("ta", "நூற்றி இருபத்தி ஐந்து", "125"),
        ("vi", "hai ngàn linh năm", "2005"),
        ("zh", "两 百 零 五", "205"),
        ("zh", "二 一", "21"),  # though 二亿 sounds the same
        ("ta+en", "ஒன்பது double five", "955"),
        ("te+en", "ఒకటి twenty one", "121"),
    ],
)
def test_numbers_are_read_with_no_type(language, said, written):
    assert reader(language).read(said) == written


def test_a_length_counts_the_digits_of_pairs_and_hundreds():
    french = reader("fr")
    assert french.read("zéro six soixante dix sept", length=4) == "0677"
    assert french.read("zéro huit cent douze vingt", length=6) == "081220"


@pytest.mark.parametrize(
    ("language", "expect", "said", "written"),
    [
        ("es", "number", "menos tres coma catorce", "-3.14"),
        ("zh", "number", "二 亿", "200000000"),
        ("es", "date", "el dos de mayo de mil novecientos ochenta", "1980-05-02"),
        ("fr", "date", "le premier août", "????-08-01"),
        ("fr", "date", "trente et un avril", None),
        ("fr", "date", "trois quatre soixante huit", "??68-04-03"),
        ("fr", "date:mdy", "trois quatre soixante huit", "??68-03-04"),
        ("de", None, "neunzehn hundert vier und achtzig", "1984"),
        ("de", "number", "zwölf hundert", "1200"),
        ("de", "date", "am dritten mai neunzehn hundert acht und sechzig", "1968-05-03"),
        ("ru", "date", "пятого мая две тысячи первого года", "2001-05-05"),
        ("sv", "date", "den tredje maj nitton åttio fem", "1985-05-03"),
        ("vi", "date", "ngày hai tháng chín năm hai nghìn", "2000-09-02"),
        ("zh", "date", "一 九 六 八 年 六 月 十 八 号", "1968-06-18"),
        ("en", "date", "three four sixty eight", "??68-03-04"),
        ("en-CA", "date", "three four sixty eight", "??68-03-04"),
        ("en-GB", "date", "three four sixty eight", "??68-04-03"),
        ("en-IN", "date", "three four sixty eight", "??68-04-03"),
        ("ta+en", "date", "three four sixty eight", "??68-04-03"),
        ("ta+en", "money", "twelve dollars", "12.00"),
    ],
)
def test_answers_of_a_type_are_read(language, expect, said, written):
    assert reader(language).read(said, expect) == written


@pytest.mark.parametrize(
    "language", [each.code for each in all_languages() if "numbers" in sets_of(each)]
)
def test_every_language_compiles_its_types_with_keys_and_all_its_months(language):
    own = Reader(language)
    assert own.keys("120*5", "number") == "120.5"
    assert own.keys("18061968", "date:dmy") == "1968-06-18"
    for expect in None, "number", "date":
        assert own.grammar.word_graph(own.constraint(expect)).arcs
    month = AnswerType("month.yaml", (("answer", ("<month> = $1",)),))
    months = AnswerTypes(own.vocabulary).transducer_of(month)
    assert set(written_by(months, START)) == {f"{n:02}" for n in range(1, 13)}


def written_by(transducer, state):
    """What each path from a state to the end of an answer writes."""
    if state == transducer.typed:
        yield ""
    for arcs in transducer.arcs[state].values():
        for arc in arcs:
            for rest in written_by(transducer, arc.target):
                yield "".join(arc.written) + rest


def test_words_that_sound_the_same_are_one_word_with_both_spellings():
    vocabulary = reader("fr").vocabulary
    assert "vingts" not in vocabulary.words
    assert vocabulary.spell(["quatre", "vingts", "2"]) == ("quatre", "vingt", "deux")


def test_words_that_cannot_be_replaced_stay_apart():
    sounds = dict.fromkeys(["two", "too", "to"], (("t", "u"),))
    assert find_homophones(sounds, ["to"]) == {"to": "two"}


def test_a_word_that_only_amounts_have_is_not_heard_alone():
    french = reader("fr")
    graph = french.grammar.word_graph()
    million = french.vocabulary.words.index("million")
    assert {target for _, word, target, _ in graph.arcs if word == million}.isdisjoint([START])


def test_numbers_are_the_default_where_a_language_has_them():
    assert lexicon_section("es").words == lexicon_section(["te", "en"]).words == ("numbers",)
    assert lexicon_section("te").words == lexicon_section("es", "digits").words == ("digits",)
    assert LexiconConfig(language="es").words == ("digits",)  # as stored systems rely on


@pytest.mark.parametrize("code", ["zh-yue", "zh-yue-CN", "zh-Hant-HK"])
def test_cantonese_is_not_taken_for_mandarin(code):
    assert find_language(code).code == "yue"


def test_a_chinese_language_that_is_unknown_is_an_error():
    with pytest.raises(asr.ConfigError, match="no language has the code 'zh-nan'"):
        find_language("zh-nan")


def test_a_word_of_two_languages_has_the_sounds_of_both():
    def sounds(language):
        return set(make_lexicon(lexicon_section(language, "digits")).pronunciations["six"])

    assert sounds(["fr", "en"]) == sounds("fr+en") == sounds("fr") | sounds("en")


def test_one_language_in_two_regions_is_an_error():
    with pytest.raises(asr.ConfigError, match="one language in two regions"):
        lexicon_section(["fr-BE", "fr-CH"])


def test_a_word_that_two_languages_write_differently_needs_a_choice(tmp_path):
    sets = ["digits", "letters"]
    with pytest.raises(asr.ConfigError, match="'u' is U in English, but 1 in another"):
        make_lexicon(lexicon_section("ca+en", sets))
    choice = tmp_path / "words.txt"
    choice.write_text("u = 1")
    assert make_lexicon(lexicon_section("ca+en", [*sets, choice])).written["u"] == "1"
