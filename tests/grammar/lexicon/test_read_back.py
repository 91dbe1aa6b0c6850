"""Numbers below a billion are spelt out, and read back by each language's compiled rules."""

import re

import pytest

from asr.grammar.lexicon.cldr.spellout import Spellout
from asr.grammar.lexicon.languages import all_languages, find_language, sets_of
from tests.grammar.lexicon.reading import Reader, random_numbers

pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")

LANGUAGES = [each.code for each in all_languages() if "numbers" in sets_of(each)]
LANGUAGES += ["fa-AF", "fr-BE", "fr-CH", "pt-PT"]
NUMBERS = random_numbers(200)

CODES_IN_NUM2WORDS = {"kk": "kz", "nb": "no", "pt": "pt_BR", "pt-PT": "pt"}
NOT_COMPARED = {
    "am": "num2words never returns from some millions",
    "cy": "num2words counts in twenties, and CLDR has the decimal system",
    "sr": "num2words writes Latin letters, and the model's words are Cyrillic",
}
# Where num2words spells a word otherwise, or misspells it: a pattern, and CLDR's spelling.
SPELLINGS = {
    "ar": {"اثن": "إثن", "اً": "", "مئت": "مائت", r"مائتا\b": "مائتان", "ألفا ": "ألفان "},
    "be": {"дзясят": "дзесят"},
    "da": {"(?<!halv)treds": "tres", "^en millioner": "en million"},
    "eo": {"nul": "nulo"},
    "hu": {"két$": "kettő"},
    "it": {"dicotto": "diciotto"},
    "ja": {"零": "〇"},
    "nb": {r"(?<!^en )million\b": "millioner"},
    "nl": {"één": "een"},
    "ro": {"ș": "ş"},
    "sv": {"förtio": "fyrtio"},
    "uk": {"'": "ʼ"},
}
# Numbers that num2words says in a way which the rules lack, by a pattern of their nine digits.
DIFFERENCES = {
    "ar": (
        "[1-9]01......|...[1-9]01...",
        "num2words says the word of scale twice for a count such as 101",
    ),
    "az": ("...(?!001)..1...", "num2words drops the last 1 of a count: 11,000 is 'on min'"),
    "tr": ("...(?!001)..1...", "num2words drops the last 1 of a count: 111,000 is 'yüzonbin'"),
    "fr-BE": ("(...)*.81(...)*", "num2words has 'quatre-vingt et un', with an 'et' too many"),
}


@pytest.mark.parametrize("code", [code for code in LANGUAGES if code != "en"])
def test_every_gender_and_case_of_cldr_is_read_back(code):
    reader = Reader(code)
    spellout = Spellout(find_language(code))
    for number in NUMBERS[:45]:
        phrases = spellout.phrases(spellout.cardinals, [number])
        assert phrases
        for words, _ in phrases[:: 1 + len(phrases) // 30]:
            assert reader.read(" ".join(words), "number") == str(number), words


@pytest.mark.parametrize("code", LANGUAGES)
def test_what_num2words_spells_is_read_back(code):
    library = pytest.importorskip("num2words")
    its_code = CODES_IN_NUM2WORDS.get(code, code.replace("-", "_"))
    if its_code not in library.CONVERTER_CLASSES or code in NOT_COMPARED:
        pytest.skip(NOT_COMPARED.get(code, "num2words lacks the language"))
    reader = Reader(code)
    differing, _ = DIFFERENCES.get(code, ("", ""))
    misread = []
    for number in NUMBERS:
        if re.fullmatch(differing, f"{number:09}"):
            continue
        text = library.num2words(number, lang=its_code)
        for theirs, ours in SPELLINGS.get(code, {}).items():
            text = re.sub(theirs, ours, text)
        if reader.number(text) != str(number):
            misread.append((number, text, reader.number(text)))
    assert not misread, (len(misread), sorted(set(misread))[:4])
