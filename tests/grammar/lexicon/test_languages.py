"""Each language's sets of words, and their sounds. The right values here are model-written."""

import re
import string
from pathlib import Path

import pytest

import asr
from asr.cli.main import execute
from asr.grammar.lexicon.config import lexicon_section
from asr.grammar.lexicon.languages import all_languages, find_language
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.grammar.lexicon.word_sets import SETS, word_set
from asr.pretraining.scenes.pronunciation import in_shared_phones
from tests.grammar.lexicon.reading import Reader

pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")

ROOT = Path(__file__).parents[3]


def lexicon(language, words):
    return make_lexicon(lexicon_section(language, words))


def sounds(made, word):
    return [" ".join(phones) for phones in made.pronunciations[word]]


def has_set(language, name):
    try:
        word_set(name, language)
    except asr.ConfigError:
        return False
    return True


@pytest.fixture
def of_line(tmp_path):
    def make(language, line):
        path = tmp_path / "words.txt"
        path.write_text(line, "utf-8-sig")
        return lexicon(language, path)

    return make


@pytest.mark.parametrize(
    ("language", "word", "digit", "right"),
    [
        ("yue", "七", "7", ["ts h ʌ t"]),
        ("yue", "八", "8", ["p a t"]),
        ("hu", "négy", "4", ["n e dʒ"]),
        ("hu", "egy", "1", ["ɛ dʒ"]),
        ("sw", "moja", "1", ["m o dʒ a"]),
        ("pt", "sete", "7", ["s ɛ tʃ i", "s ɛ t ɨ"]),
        ("my", "ငါး", "5", ["ŋ a"]),
        ("is", "sjö", "7", ["s j ø"]),
        ("vi", "tám", "8", ["t a m"]),
        ("ko", "삼", "3", ["s a m"]),
        ("kk", "үш", "3", ["y ʃ"]),
        ("tr", "üç", "3", ["y tʃ"]),
        ("ru", "пять", "5", ["p j ɑ t"]),
        ("cy", "pump", "5", ["p ɨ m p"]),
        ("lb", "néng", "9", ["n e ŋ"]),
        ("mt", "tnejn", "2", ["t n ɛ j n"]),
        ("bn", "সাত", "7", ["ʃ a t"]),
        ("am", "አንድ", "1", ["a n d"]),
        ("ur", "چار", "4", ["tʃ a r"]),
        ("pa", "ਪੰਜ", "5", ["p ʌ n dʒ"]),
        ("kn", "ಮೂರು", "3", ["m u r u"]),
        ("ml", "നാല്", "4", ["n a l ɨ"]),
        ("or", "ତିନି", "3", ["t i n i"]),
        ("si", "දෙක", "2", ["d e k ə"]),
        ("uz", "bir", "1", ["b i r"]),
        ("uz", "uch", "3", ["ʊ tʃ"]),
    ],
)
def test_a_digit_has_its_sounds(language, word, digit, right):
    made = lexicon(language, "digits")
    assert made.written[word] == digit
    assert sounds(made, word) == right


@pytest.mark.parametrize(
    ("language", "line", "right"),
    [
        ("ja", "ぜんぶ", "z e m b ɨ"),
        ("ja", "キャンセル", "k j a ŋ s e r ɨ"),
        ("yue", "天", "t h i n"),
        ("cs", "děti", "dʒ e tɕ i"),
        ("hu", "egy /ɛɟ/", "ɛ dʒ"),
        ("tr", "gel /ɟel/", "ɡ e l"),
        ("hi", "चार /caːr/", "tʃ a r"),
        ("es", "carta /ˈkar.ta/", "k a r t a"),
        ("es", "esto /ˈes.to/", "e s t o"),
    ],
)
def test_folding_knows_the_language_and_who_wrote_the_ipa(of_line, language, line, right):
    assert sounds(of_line(language, line), line.split()[0]) == [right]


@pytest.mark.parametrize(
    ("language", "word"),
    [
        ("ja", "確認"),  # "Chinese letter"
        ("ja", "お金"),
        ("ja", "南アジア"),  # the kanji is skipped
        ("ko", "確認"),
        ("en", "確認"),  # named, with no change of language
        ("en", "привет"),
        ("ru", "бә"),
        ("yue", "𠮷"),
        ("hi", "namaste"),  # read as English
        ("th", "ยกเลิก"),
    ],
)
def test_a_word_that_espeak_cannot_read_needs_its_ipa(of_line, language, word):
    with pytest.raises(asr.ConfigError, match=f"cannot read '{word}'.*/IPA/") as error:
        of_line(language, word)
    assert ("kana" in str(error.value)) == (language == "ja")
    assert sounds(of_line(language, f"{word} /ka/"), word) == ["k a"]


@pytest.mark.parametrize(
    ("language", "word"),
    [("en", "sms"), ("en", "åland"), ("ru", "вкл"), ("tr", "iyi"), ("zh", "确认"), ("hi", "b")],
)
def test_abbreviations_and_odd_words_are_still_read(of_line, language, word):
    assert sounds(of_line(language, word), word)


def test_names_of_characters_are_no_labels_for_training():
    assert in_shared_phones([["はい", "確認"]], ["ja"]).sounds == [[("h", "a", "i"), ()]]


@pytest.mark.parametrize(
    ("language", "said", "number"),
    [
        ("is", "tuttugu og sjö", "27"),
        ("sl", "enaindvajset", "21"),
        ("ro", "paisprezece", "14"),
        ("az", "səksən", "80"),
        ("be", "дваццаць адзін", "21"),
    ],
)
def test_cldrs_spelling_is_corrected_in_numbers_too(language, said, number):
    assert Reader(language).read(said) == number


def test_letters_have_their_names_or_are_withheld():
    assert sounds(lexicon("pl", "letters"), "z") == ["z ɛ t"]
    assert sounds(lexicon("fa", "letters"), "i") == ["a ɪ"]  # English, and not folded as Persian
    with pytest.raises(asr.ConfigError, match=r"no set 'letters'.*'WORD = A'"):
        lexicon("ht", "letters")


@pytest.mark.parametrize("language", all_languages(), ids=lambda each: each.code)
def test_every_set_can_be_built_and_no_two_digits_sound_alike(language):
    names = [name for name in SETS if has_set(language, name)]
    made = lexicon(language.code, names) if names else None
    if "letters" in names:
        assert set(string.ascii_lowercase) <= made.pronunciations.keys()
    if "digits" in names:
        digits = {}
        for word, digit, _ in word_set("digits", language).entries:
            for phones in made.pronunciations[word]:
                assert digits.setdefault(phones, digit) == digit


def test_the_readme_and_the_manual_give_the_true_counts():
    languages = all_languages()
    counts = {name: sum(has_set(each, name) for each in languages) for name in SETS}
    manual = (ROOT / "docs" / "lexicon.md").read_text("utf-8")
    readme = (ROOT / "README.md").read_text("utf-8")
    assert f"knows {len(languages)} languages" in manual
    for text in manual, readme:
        assert re.findall(r"digits of (\d+) languages", text) == [str(counts["digits"])]
    for name, count in counts.items():
        assert f"| `{name}` | {count} |" in manual


def test_info_shows_each_languages_sets(capfd):
    assert execute(["info"]) == 0
    _, _, listing = capfd.readouterr().out.partition("sets of words:")
    shown = {}
    for label, languages in re.findall(r"^  ([a-z -]+): +(.*)", listing, re.MULTILINE):
        for code in re.findall(r"(\w+) \(", languages):
            shown[code] = label.removeprefix("none").split()
    assert shown["ur"] == ["digits", "letters", "yes-no"]
    assert len(shown) == len(all_languages())
    for code, names in shown.items():
        assert names == [name for name in SETS if has_set(find_language(code), name)]
