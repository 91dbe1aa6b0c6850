# ruff: noqa: E402
import functools

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="needs the extra 'neural'")

import asr
from asr.features.network.log_mel import LogMel
from asr.features.network.model import Network, NetworkStream
from asr.pretraining.config import PretrainingConfig
from asr.pretraining.network import trainer as training
from asr.pretraining.network.batches import GAP, Batch, draw_batch
from asr.pretraining.network.optimizer import orthogonalized
from asr.pretraining.network.teacher import read_targets, write_targets
from asr.pretraining.network.torch_network import TorchNetwork, affine
from asr.pretraining.scenes.aligned_corpus import PHONE_STATE, SOURCE
from asr.pretraining.scenes.augment import SceneAugmenter
from asr.pretraining.scenes.writer import SceneWriter
from asr.support.errors import DataError
from asr.support.parallel.workers import SERIAL, Threads
from tests.toy_speech import RATE, SMALL, say

TINY = PretrainingConfig(steps=6, batch_seconds=8, width=16, dimensions=6)


def test_numpy_on_single_recordings_equals_pytorch_on_a_packed_batch():
    torch.manual_seed(0)
    rng, model = np.random.default_rng(0), TorchNetwork(TINY, (4, 5, 6))
    for parameter in model.parameters():
        parameter.data += 0.2 * torch.randn_like(parameter)
    recordings = [rng.standard_normal(n, np.float32) for n in (9000, 5000, 25000)]
    heard = [LogMel().feed(samples, last=True)[0] for samples in recordings]
    padded = [np.pad(bands, ((0, 3 + -len(bands) % 3), (0, 0))) for bands in heard]
    scenes = np.concatenate([[n] * (len(each) // 3 - 1) + [GAP] for n, each in enumerate(padded)])
    layers = model.hidden_layers()
    for layer in layers.values():
        layer.moments = []
    with torch.no_grad():
        features, (posteriors, *_), _ = model(Batch(np.concatenate(padded), None, scenes))
    heads = {"features": affine(model.features), "votes": affine(model.posteriors)}
    network = Network({name: each.folded() for name, each in layers.items()} | heads, ("a", "b"))

    starts = np.cumsum([0, *map(len, padded)])
    for samples, bands, start in zip(recordings, heard, starts, strict=False):
        ours, rows = (
            NetworkStream(network).feed(samples, last=True),
            slice(start, start + len(bands)),
        )
        np.testing.assert_allclose(ours.values, features[rows], atol=5e-3)
        np.testing.assert_allclose(
            ours.posteriors.log_probabilities, posteriors[rows].log_softmax(1), atol=5e-3
        )


@pytest.mark.parametrize("shape", [(16, 48), (48, 16)])
def test_orthogonalizing_keeps_the_singular_vectors_and_levels_the_values(shape):
    matrix = np.random.default_rng(0).standard_normal(shape, np.float32)
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    core = left.T @ orthogonalized(torch.from_numpy(matrix)).numpy() @ right.T
    assert np.abs(core - np.diag(np.diag(core))).max() < 1e-3
    assert np.diag(core) == pytest.approx(1, abs=0.35)


def test_a_killed_run_resumes_to_the_same_network_on_any_number_of_cores(toy_aligned, tmp_path):
    writer = SceneWriter(toy_aligned.material, toy_aligned.corpus, range(40))
    source = functools.partial(
        draw_batch, writer, SceneAugmenter([], [], writer, 2, np.random.default_rng(0))
    )

    def run(name, workers, batches):
        left = list(range(batches))
        trainer = training.Trainer(TINY, toy_aligned.material.classes, 0, tmp_path / name, workers)
        trainer.train(lambda *draw: (left.pop(), source(*draw))[1], None, save_seconds=0)
        return trainer.export(source, ("one", "two")).digest

    with pytest.raises(IndexError):
        run("killed", SERIAL, 7)
    assert run("killed", SERIAL, 6) == run("whole", Threads(2), 12)
    (tmp_path / "killed").write_bytes(b"PK")
    with pytest.raises(DataError, match="damaged; delete it"):
        run("killed", SERIAL, 12)


def test_a_system_trains_its_own_network_which_others_can_then_use(
    toy_aligned, toy_model, tmp_path
):
    toy_model.save(tmp_path / "teacher.asr")
    network = {"steps": 150, "batch_seconds": 16, "width": 32, "dimensions": 8}
    network["teacher"] = str(tmp_path / "teacher.asr")
    settings = SMALL | {"features": "neural", "model.vocabulary": ["one", "two"], "mse.epochs": 0}
    own = settings | {"pretraining": network, "decode.vote_weight": 4}
    asr.train(toy_aligned.corpus, overrides=own, jobs=1).save(tmp_path / "own.asr")
    audio = say(["three", "zero", "two", "one", "two", "three"], np.random.default_rng(1))[0], RATE
    model = asr.load(tmp_path / "own.asr")
    assert model.decode(audio).text == "two one two"
    assert model.config.pretraining.teacher == "teacher.asr"

    borrowed = settings | {"features.network": str(tmp_path / "own.asr")}
    asr.train(toy_aligned.corpus, overrides=borrowed, jobs=1).save(tmp_path / "other.asr")
    (tmp_path / "own.asr").unlink()
    assert np.array_equal(asr.load(tmp_path / "other.asr").features(audio), model.features(audio))


def test_the_network_learns_what_its_teacher_hears_in_the_same_frames(
    toy_aligned, toy_model, tmp_path
):
    corpus, teacher = toy_aligned.material, toy_model._recognizer.front_end
    write_targets(tmp_path, corpus, teacher, SERIAL)
    targets = read_targets(tmp_path)
    heard = targets[targets.any(axis=1)].astype(float)
    assert np.abs(heard.mean(axis=0)).max() < 0.01 and heard.std() == pytest.approx(1, abs=0.01)

    writer = SceneWriter(corpus, toy_aligned.corpus, range(40))
    augmenter = SceneAugmenter([], [], writer, 2, np.random.default_rng(0))
    source = functools.partial(draw_batch, writer, augmenter)
    config = PretrainingConfig(steps=100, batch_seconds=16, width=32, dimensions=8)
    trainer = training.Trainer(config, corpus.classes, 0, tmp_path / "saved", SERIAL, targets)
    trainer.train(source, None)
    batch = source(2000, np.random.default_rng(1))
    middles = batch.labels[1::3]
    spoken = (middles[:, PHONE_STATE] > 0) & (middles[:, SOURCE] > 0)
    assert (corpus.labels[middles[spoken, SOURCE]] == middles[spoken, :SOURCE]).all()
    wanted = targets[middles[spoken, SOURCE]].astype(float)
    imitation = trainer.model(batch).imitation.detach().numpy()[spoken]
    assert np.square(imitation - wanted).mean() < 0.8 * wanted.var(axis=0).mean()
