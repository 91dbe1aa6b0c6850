import numpy as np
import pytest

from asr.hmm.topology import Topology
from asr.recognizer.votes import Ballot, missed_word
from asr.search.viterbi import StatePath

TOPOLOGY = Topology(("one", "two"), (1, 1), has_other=True)
BALLOT = Ballot(("two", "one"), TOPOLOGY, 2.0)
COLUMNS, STATES = (
    {"one": 0, "two": 1, "talk": 2, "pause": 3},
    {"pause": 0, "talk": 1, "one": 2, "two": 3},
)


def heard(*stretches):
    """Votes and a path, from (what, frames, its vote); the rest of the vote is for talk."""
    votes, states, words, spans = [], [], [], []
    for what, frames, share in stretches:
        row = np.full(4, 1e-4)
        row[2], row[COLUMNS[what]] = max(1 - share, 1e-4), share
        if what in TOPOLOGY.words:
            words.append(COLUMNS[what])
            spans.append((len(states), len(states) + frames))
        votes, states = votes + [row] * frames, states + [STATES[what]] * frames
    return np.log(votes), StatePath(
        0, np.array(states), np.array(words), np.array(spans).reshape(-1, 2)
    )


def test_each_state_gets_the_vote_of_its_own_word():
    likelihoods, votes = np.zeros((1, 4), np.float32), np.log([[0.1, 0.2, 0.3, 0.4]])
    BALLOT.cast(votes, likelihoods)
    assert likelihoods[0] == pytest.approx(2 * np.log([0.1, 0.2, 0.4, 0.3]))


def test_a_word_that_the_network_lacks_is_other_speech_and_the_background_covers_both():
    ballot = Ballot(("one",), Topology(("one", "uno"), (1, 1)), 1.0)
    likelihoods = np.zeros((1, 3), np.float32)
    ballot.cast(np.log([[0.1, 0.2, 0.7]]), likelihoods)
    assert likelihoods[0] == pytest.approx(np.log([0.3, 0.7, 0.2]))


def test_a_weak_word_is_a_stray_only_in_talk_and_on_its_own():
    talk, weak, sure = ("talk", 120, 1), ("two", 20, 0.7), ("one", 30, 0.99)
    assert BALLOT.strays(*heard(talk, weak, talk)) == [(120, 140)]
    assert BALLOT.strays(*heard(talk, weak, talk, sure, sure)) == [(120, 140)]
    assert BALLOT.strays(*heard(talk, weak, ("pause", 30, 1), sure, sure, talk)) == []
    assert BALLOT.strays(*heard(("pause", 120, 1), weak)) == []
    assert BALLOT.strays(*heard(talk, ("pause", 200, 1), weak)) == []


def test_one_word_needs_more_votes_inside_talk_than_after_it():
    talk, fair = ("talk", 120, 1), ("two", 20, 0.8)
    assert BALLOT.strays(*heard(talk, fair, talk)) == [(120, 140)]
    assert BALLOT.strays(*heard(talk, fair)) == []


def test_the_end_of_a_number_in_talk_must_outvote_other_speech():
    talk, sure = ("talk", 120, 1), ("one", 30, 0.99)
    assert BALLOT.strays(*heard(talk, sure, sure, ("two", 20, 0.4))) == [(180, 200)]
    assert BALLOT.strays(*heard(talk, sure, ("two", 20, 0.4), sure)) == []
    assert BALLOT.strays(*heard(sure, sure, ("two", 20, 0.4))) == []


def test_a_word_outside_the_path_is_noticed():
    votes, path = heard(("one", 30, 0.9), ("pause", 10, 1), ("two", 20, 0.5))
    assert missed_word(votes, path.words, path.spans) < 0.01
    # Half a word's votes, less what ten frames' votes for other speech explain.
    half = 0.5 / (1 + (10 / 30) ** 2)
    assert missed_word(votes, path.words[:1], path.spans[:1]) == pytest.approx(half, abs=0.01)
