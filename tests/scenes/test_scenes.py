import numpy as np
import pytest

from asr.features.network.log_mel import BANDS
from asr.pretraining.batches import GAP, draw_batch
from asr.scenes.aligned_corpus import WORD_CLASS, WORD_STATE
from asr.scenes.augment import SceneAugmenter
from asr.scenes.pronunciation import pronounce
from asr.scenes.writer import UNLABELLED, Scene, SceneWriter
from asr.support.errors import ConfigError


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
    labels = np.zeros((200, 3), np.int32)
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
