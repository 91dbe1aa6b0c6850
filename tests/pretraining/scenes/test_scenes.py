from dataclasses import replace

import numpy as np
import pytest

import asr
from asr.features.network.log_mel import BANDS
from asr.hmm.topology import OTHER
from asr.pretraining.network.batches import GAP, draw_batch
from asr.pretraining.scenes.aligned_corpus import WORD_CLASS, WORD_STATE
from asr.pretraining.scenes.augment import SceneAugmenter, with_line_echo
from asr.pretraining.scenes.pronunciation import pronounce
from asr.pretraining.scenes.stored import spoken
from asr.pretraining.scenes.writer import UNLABELLED, Scene, SceneWriter
from asr.support.errors import ConfigError
from tests.toy_speech import RATE, say


def test_words_are_found_where_they_were_said(toy_aligned):
    tokens = toy_aligned.material.tokens
    first = np.diff(tokens["utterance"], prepend=-1) > 0
    origins = (tokens["start"] - tokens["before"])[first][tokens["utterance"]]
    found = (np.column_stack([tokens["start"], tokens["end"]]) - origins[:, None]) / 100
    assert np.median(np.abs(found - toy_aligned.times)) < 0.04
    said = [word for each in toy_aligned.corpus for word in each.words]
    assert tokens["word_class"].tolist() == [{"one": 2, "two": 3}.get(word, 1) for word in said]


def test_a_known_word_passes_through_each_of_its_own_states(toy_aligned):
    expected = {1: [1], 2: list(range(2, 11)), 3: list(range(11, 20))}  # three for each letter
    for token in toy_aligned.material.tokens:
        labels = toy_aligned.material.labels[token["start"] : token["end"]]
        assert list(dict.fromkeys(labels[:, WORD_STATE].tolist())) == expected[token["word_class"]]
        assert (labels[:, WORD_CLASS] == token["word_class"]).all()


def test_scenes_draw_on_the_chosen_utterances_alone(toy_aligned):
    chosen = [n for n, each in enumerate(toy_aligned.corpus) if "two" not in each.words]
    writer, rng = (
        SceneWriter(toy_aligned.material, toy_aligned.corpus, chosen),
        np.random.default_rng(0),
    )
    scenes = [writer.write(rng) for _ in range(300)]
    assert {
        word_class for scene in scenes for word_class in scene.labels[:, WORD_CLASS].tolist()
    } == {0, 1, 2}
    assert all(len(scene.samples) == 160 * len(scene.labels) for scene in scenes)


def test_labels_follow_the_sound_through_changes_of_speed_and_tempo(toy_aligned):
    rng = np.random.default_rng(0)
    surroundings = SceneAugmenter(
        [], [], SceneWriter(toy_aligned.material, toy_aligned.corpus, range(40)), 3, rng
    )
    labels = np.zeros((200, 4), np.int32)
    labels[140:170] = 1
    burst = 100 * labels[:, 0].repeat(160) * rng.standard_normal(32000)
    offsets = []
    for _ in range(30):
        bands, heard = surroundings.hear(Scene(burst.astype(np.float32), labels), rng)
        rise = np.diff(bands[:, 8:30].mean(axis=1)[np.flatnonzero(heard[:, 0])[0] - 12 :][:24])
        offsets.append(rise.argmax() - 11)
    assert abs(np.median(offsets)) <= 1


def test_a_batch_parts_its_scenes_by_empty_steps(toy_aligned):
    rng, writer = (
        np.random.default_rng(0),
        SceneWriter(toy_aligned.material, toy_aligned.corpus, range(40)),
    )
    batch = draw_batch(writer, SceneAugmenter([], [], writer, 3, rng), 1500, rng)
    assert batch.bands.shape == (4500, BANDS) and np.isfinite(batch.bands).all()
    gaps = batch.scenes == GAP
    assert gaps.sum() > 10 and not batch.bands[gaps.repeat(3)].any()
    assert (batch.labels[gaps.repeat(3)] == UNLABELLED).all()
    assert (gaps[1:] | gaps[:-1])[np.diff(batch.scenes) != 0].all()


def test_words_have_phones_or_else_letters():
    assert pronounce(["it's", "ஏழு"], None) == {"it's": ("i", "t", "s"), "ஏழு": ("ஏ", "ழ", "ு")}
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    sounds = pronounce(["one", "won", "six"], "en-us")
    assert sounds["one"] == sounds["won"] and sounds["six"] == ("s", "ɪ", "k", "s")
    with pytest.raises(ConfigError, match=r"scenes\.language.*'nowhere'"):
        pronounce(["one"], "nowhere")


def test_a_recording_keeps_its_labels_in_step_too(toy_aligned):
    rng = np.random.default_rng(0)
    writer = SceneWriter(toy_aligned.material, toy_aligned.corpus, range(40))
    labels = np.zeros((200, 4), np.int32)
    labels[140:170] = 1
    burst = np.float32(1e4 * labels[:, 0].repeat(160) * rng.standard_normal(32000))
    augmenter, offsets = SceneAugmenter([], [], writer, 3, rng), []
    for _ in range(30):
        samples, heard, _ = augmenter.record(Scene(burst, labels), rng)
        powers = samples.reshape(len(heard), 160).var(axis=1)
        offsets.append(np.argmax(powers > 0.1 * powers.max()) - heard[:, 0].argmax())
    assert abs(np.median(offsets)) <= 1


def test_the_echo_of_a_last_word_is_heard_whole_and_labelled_as_a_pause():
    rng = np.random.default_rng(0)
    word = Scene(np.ones(20 * 160, np.float32), np.ones((20, 4), np.int32))
    for _ in range(20):
        samples, labels, _ = with_line_echo(word, rng)
        echo = samples - np.pad(word.samples, (0, len(samples) - len(word.samples)))
        assert np.count_nonzero(echo) == len(word.samples) and not labels[20:].any()


def test_labels_give_a_repeated_word_twice_and_a_run_of_other_speech_once():
    classes, states = [0, 2, 2, 2, 2, 1, 1, 0, 3], [0, 2, 4, 2, 3, 1, 1, 0, 9]
    labels = np.column_stack([classes, states, states])
    assert spoken(labels) == [(0, 1, 3), (0, 3, 5), (OTHER, 5, 7), (1, 8, 9)]


def test_a_model_trained_on_scenes_passes_over_talk_and_is_calibrated(toy_aligned, tmp_path):
    """Here "three" is other speech, and "zero" a hesitation."""
    corpus = [
        replace(each, tags={"part": "validation"}) if each.speaker == "s3" else each
        for each in toy_aligned.corpus
    ]
    settings = {
        "features": "mfcc",
        "features.lda": {"dimensions": 16},
        "scenes": {"hours": 0.2, "hesitations": ["zero"]},
        "model": {"vocabulary": ["one", "two"], "states": 4, "mixtures": 2},
        "mle": {"trainer": "embedded", "passes": 1, "iterations": 2},
        "mse": {"epochs": 1, "known_length": False, "other_speech": True},
        "decode": {"switch_penalty": 5, "insertion_penalty": 10, "calibrate": True},
    }
    one, two = (asr.train(corpus, overrides=settings, jobs=jobs) for jobs in (1, 2))
    assert one.history == two.history
    one.save(tmp_path / "a.asr")
    model, rng = asr.load(tmp_path / "a.asr"), np.random.default_rng(1)
    assert model.describe()["confidence"].startswith("calibrated")
    for said in "one two", "three three two one", "one zero one", "three zero three":
        heard = model.decode((say(said.split(), rng)[0], RATE)).text.split()
        assert heard == [word for word in said.split() if word in ("one", "two")]
