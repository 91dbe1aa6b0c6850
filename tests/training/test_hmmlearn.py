"""hmmlearn's part in training, and the way back from its models."""

import copy
import warnings

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM, GaussianHMM
from numpy.testing import assert_array_equal

import asr
from asr.hmm.word_hmm import WordHMM
from asr.training.mle.baum_welch import BaumWelch
from tests.toy_speech import SMALL, toy_corpus

MLE = SMALL | {"mse.epochs": 0}


@pytest.fixture(scope="module")
def strangers(tmp_path_factory):
    return toy_corpus(tmp_path_factory.mktemp("strangers"), 12, seed=1)


def train(corpus, **changes):
    return asr.train(corpus, overrides=MLE | changes, jobs=1)


def is_right(model, corpus):
    results = model.decode_corpus(corpus, length="reference")
    return [result.text for result in results] == [" ".join(each.words) for each in corpus]


def test_in_the_baseline_hmmlearn_trains_words_of_ten_states_and_four_mixtures(
    toy_data, monkeypatch
):
    settings = {"mse.epochs": 0, "mle.iterations": 1}
    working = asr.train(toy_data, overrides=settings, jobs=1)
    fit = GMMHMM.fit

    def idle_at_full_size(self, frames, lengths=None):
        return self if self.means_.shape == (10, 4, 39) else fit(self, frames, lengths)

    monkeypatch.setattr(GMMHMM, "fit", idle_at_full_size)
    idle = asr.train(toy_data, overrides=settings, jobs=1)
    for word in working.vocabulary:
        assert np.abs(working.hmms[word].means_ - idle.hmms[word].means_).max() > 0.1
    assert working.history[-1]["log_likelihood"] > idle.history[-1]["log_likelihood"]


@pytest.mark.parametrize(("trainer", "loss"), [("both", 0.5), ("hmmlearn", 5)])
def test_training_is_worse_when_fit_is_idle(toy_data, monkeypatch, trainer, loss):
    settings = {"mle.trainer": trainer, "mle.iterations": 1, "model.mixtures": 4}
    working = train(toy_data, **settings).history[-1]["log_likelihood"]
    monkeypatch.setattr(WordHMM, "fit", lambda self, *_: self)
    assert train(toy_data, **settings).history[-1]["log_likelihood"] < working - loss


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"features.lda": {"dimensions": 12, "semi_tied": True}, "model.frames_per_state": 5},
        {"model.vocabulary": ["zero", "one", "two"], "mle.variance_smoothing": 5},
    ],
)
def test_with_hmmlearn_alone_every_estimate_is_its_own(toy_data, strangers, monkeypatch, changes):
    fit = GMMHMM.fit

    def marked(means):
        return np.round(means * 1024) / 1024

    def marking(self, frames, lengths=None):
        fit(self, frames, lengths)
        self.means_ = marked(self.means_)
        return self

    monkeypatch.setattr(GMMHMM, "fit", marking)
    monkeypatch.delattr(BaumWelch, "maximize")  # an earlier embedded pass would leave no trace
    model = train(toy_data, **{"mle.trainer": "hmmlearn"}, **changes)
    for hmm in model.hmms.values():
        assert_array_equal(hmm.means_, marked(hmm.means_))
    assert is_right(model, [each for each in strangers if set(each.words) <= set(model.vocabulary)])


def test_hmmlearn_alone_cannot_train_heads_and_tails(toy_data):
    with pytest.raises(asr.ConfigError, match=r"mle\.trainer"):
        train(toy_data, **{"mle.trainer": "hmmlearn", "model.context_states": 1})


@pytest.mark.parametrize(
    "changes", [{}, {"model.context_states": 1}, {"model.frames_per_state": 5}]
)
def test_a_models_own_hmms_decode_as_it_does(toy_data, strangers, changes):
    model = train(toy_data, **changes)
    assert model.with_hmms(model.hmms).decode_corpus(strangers) == model.decode_corpus(strangers)
    # Only "two" changes, and with heads and tails only between pauses.
    two = copy.deepcopy(model.hmms["two"])
    two.means_ += 0.01
    for word, hmm in model.with_hmms({"two": two}).hmms.items():
        assert_array_equal(hmm.means_, (two if word == "two" else model.hmms[word]).means_)


def test_exchanging_two_hmms_exchanges_their_words(toy_model, strangers):
    other = {"one": "two", "two": "one"}
    swapped = toy_model.with_hmms({word: toy_model.hmms[other[word]] for word in other})
    for each in strangers:
        heard = swapped.decode(each, length=len(each.words)).text.split()
        assert heard == [other.get(word, word) for word in each.words]
    assert is_right(toy_model, strangers)


def stock_hmm(model, corpus, word, states, kind):
    examples = []
    for each in corpus:
        frames, said = model.features(each), model.align(each, each.words).words
        examples += [
            frames[round(w.start * 100) : round(w.end * 100)] for w in said if w.text == word
        ]
    thirds = [np.array_split(example, states) for example in examples]
    hmm = GMMHMM(states, 1, covariance_type=kind, init_params="cw", params="tmcw", n_iter=3)
    hmm.startprob_ = np.eye(states)[0]
    hmm.transmat_ = 0.8 * np.eye(states) + 0.2 * np.eye(states, k=1)
    hmm.transmat_[-1, -1] = 1
    hmm.means_ = np.array([[np.vstack(parts).mean(axis=0)] for parts in zip(*thirds, strict=True)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return hmm.fit(np.vstack(examples), list(map(len, examples)))


@pytest.mark.parametrize("kind", ["diag", "spherical"])
def test_stock_models_decode_save_and_are_refined(toy_model, toy_data, strangers, tmp_path, kind):
    words = toy_model.vocabulary
    stock = {w: stock_hmm(toy_model, toy_data, w, 3 + n % 2 * 3, kind) for n, w in enumerate(words)}
    toy_model.with_hmms(stock).save(tmp_path / "m.asr")
    model = asr.load(tmp_path / "m.asr")
    assert [hmm.n_components for hmm in model.hmms.values()] == [3, 6, 3, 6]
    frames = model.features(strangers[0])
    assert model.hmms["one"].score(frames) == pytest.approx(stock["one"].score(frames))
    assert is_right(model, strangers)

    settings = {"mse.epochs": 3, "mse.margin": 30}
    refined = asr.train(toy_data, start=tmp_path / "m.asr", overrides=settings, jobs=1)
    assert refined.history[:-3] == model.history
    assert refined.history[-1]["loss"] < refined.history[-3]["loss"]
    assert [hmm.n_components for hmm in refined.hmms.values()] == [3, 6, 3, 6]


@pytest.mark.parametrize("changes", [{}, {"features.lda": {"dimensions": 12}}])
def test_refining_an_mle_model_is_the_same_as_training_through(toy_data, tmp_path, changes):
    start, through = train(toy_data, **changes), train(toy_data, **changes, **{"mse.epochs": 6})
    refined = asr.train(toy_data, start=start, jobs=1, cache=tmp_path)
    assert refined.history == through.history
    assert_array_equal(refined.hmms["one"].means_, through.hmms["one"].means_)
    # The cache must tell one start from another.
    other = asr.train(toy_data, start=through, jobs=1, cache=tmp_path)
    assert not np.array_equal(other.hmms["one"].means_, refined.hmms["one"].means_)


def test_what_the_start_has_settled_cannot_be_changed(toy_model, toy_data):
    for key, value in (
        ("features", "mfcc"),
        ("model.states", 7),
        ("decode.language_model", "bigram"),
    ):
        with pytest.raises(asr.ConfigError, match=key.split(".")[0]):
            asr.train(toy_data, start=toy_model, overrides={key: value})
    with pytest.raises(asr.DataError, match="no word for 'seven'"):
        asr.train([asr.Utterance("u", toy_data[0].audio, "seven")], start=toy_model)
    other = asr.train(toy_data, "best", start=toy_model, overrides={"mse.epochs": 0})
    assert other.config.features == toy_model.config.features
    assert other.config.decode.adaptation_passes > 0


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("startprob_", np.full(4, 0.25), "startprob_ lets it start"),
        ("transmat_", np.full((4, 4), 0.25), "from state 0 to 2"),
        ("transmat_", np.eye(4), "never leaves state 0"),
        ("transmat_", np.eye(3), r"transmat_ is \(3, 3\)"),
        ("weights_", np.ones((4, 2)), "weights_ must hold probabilities"),
        ("means_", np.zeros((4, 2, 13)), r"not \(states, mixtures, 39\)"),
        ("means_", np.full((4, 2, 39), np.nan), "means_ holds NaN"),
        ("covars_", np.zeros((4, 2, 39)), "variance of about 0"),
        ("covariance_type", "full", "covariance_type is 'full'"),
        ("exit_prob_", 0, "exit_prob_"),
    ],
)
def test_what_the_search_cannot_run_is_refused_by_name(toy_model, name, value, message):
    hmm = copy.deepcopy(toy_model.hmms["two"])
    setattr(hmm, name, value)
    with pytest.raises(asr.ConfigError, match=f"'two': .*{message}"):
        toy_model.with_hmms({"two": hmm})


def test_other_objects_and_words_are_refused(toy_model):
    for hmms, message in (
        ({"two": GaussianHMM(4)}, "GaussianHMM"),
        ({"two": GMMHMM(4)}, "fit it first"),
        ({"too": toy_model.hmms["two"]}, "no word 'too'"),
        ([toy_model.hmms["two"]], "mapping"),
    ):
        with pytest.raises(asr.ConfigError, match=message):
            toy_model.with_hmms(hmms)
