import pytest

from asr.corpus.scoring.transcripts import comparable, read_hypotheses, read_references
from asr.support.errors import DataError

PLAIN = {"encoding": None, "pattern": None}


@pytest.fixture
def read(tmp_path):
    def read(text, *ids):
        (tmp_path / "hyp").write_text(text)
        return read_hypotheses(str(tmp_path / "hyp"), dict.fromkeys(ids, ("one",)), **PLAIN)[0]

    return read


@pytest.mark.parametrize(
    ("said", "heard", "equal"),
    [
        ("oh zero one", "001", True),
        ("0 12", "oh one two", True),
        ("ஒன்று இரண்டு", "௧௨", True),
        ("oh one", "zero one", False),
        ("012", "one two", False),
    ],
)
def test_numerals_equal_any_of_their_words(said, heard, equal):
    references, hypotheses = comparable({"a": tuple(said.split())}, {"a": tuple(heard.split())})
    assert (references == hypotheses) is equal


def test_ids_with_spaces_are_found_through_the_reference(read):
    found = read("my call 1 one two\nmy call 2\n", "my_call_1", "my_call_2")
    assert found == {"my_call_1": ("one", "two"), "my_call_2": ()}
    assert read("one two (one_two)\n", "one_two") == {"one_two": ("one", "two")}


def test_a_path_answers_to_its_corpus_id_unless_that_is_ambiguous(read, caplog):
    found = read("d/ann/1.wav one\nx/2.wav two\ny/2.wav two\n", "ann/1", "1", "2")
    assert found == {"ann/1": ("one",)}
    assert "no reference: 'x/2.wav' and 1 more" in caplog.text
    assert "deletions: '1' and 1 more" in caplog.text


def test_an_empty_file_is_all_deletions_but_no_reference(read, tmp_path):
    assert read("", "a") == {}
    with pytest.raises(DataError, match="no transcripts"):
        read_references(str(tmp_path / "hyp"), **PLAIN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a-1 one\na-2 two\n", "none of its IDs"),
        ("a 1 0.10 0.30 one 0.9\n", "CTM"),
        ("a one\n\na two\n", "/hyp:3: duplicate ID 'a'"),
    ],
)
def test_what_cannot_be_scored_is_refused(read, text, message):
    with pytest.raises(DataError, match=message):
        read(text, "a")
