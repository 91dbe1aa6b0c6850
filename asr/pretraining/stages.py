"""From a corpus to a network, by cached stages: recordings, alignments, and the training itself."""

import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_inputs
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.network.log_mel import FRAME, RATE
from asr.features.network.model import Network
from asr.parallel.workers import Threads, Workers, local_workers
from asr.pretraining.aligned_corpus import AlignedCorpus, write_alignments, write_recordings
from asr.pretraining.augment import SceneAugmenter
from asr.pretraining.batches import draw_batch
from asr.pretraining.config import PretrainingConfig
from asr.pretraining.scenes import SceneWriter
from asr.storage.cache import FEATURE_CODE, StageCache, code_digest, digest
from asr.support.arrays import Array
from asr.support.errors import ConfigError

_MOST_VARIETY = 400
_NOISE_PIECE = 40 * RATE


def pretrain(
    training: Sequence[Utterance],
    validation: Sequence[Utterance],
    vocabulary: Vocabulary,
    config: PretrainingConfig,
    seed: int,
    cache: StageCache,
    workers: Workers,
) -> Network:
    """A network that knows the words of `vocabulary`. `validation` only shows how it is doing."""
    try:
        from asr.pretraining.trainer import Trainer
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        raise ConfigError(
            "pretraining: training a network needs PyTorch; install the extra 'neural' "
            "(digit-asr[neural]), or use the shipped network by leaving this section out"
        ) from None
    utterances = [*training, *validation]
    transcripts = [vocabulary.spell(each.words or ()) for each in utterances]
    if missing := [path for path in config.noise if not path.expanduser().exists()]:
        raise ConfigError(
            f"pretraining.noise: {missing[0]}: no such file or folder; give your own recordings of "
            "noise and music, or set pretraining.noise=[] to use made-up noise alone"
        )
    noises = [each.audio for each in read_inputs(path.expanduser() for path in config.noise)]
    noises += [each.audio for each in training if each.words == ()]
    code = code_digest(*FEATURE_CODE, "hmm", "search", "pretraining")
    audio_key = digest(code, [each.audio.fingerprint() for each in utterances])
    labels_key = digest(audio_key, transcripts, vocabulary.words, config.language)
    voices = [(each.speaker, each.tags.get("corpus"), each.tags.get("speech")) for each in training]
    settings = config.model_copy(update={"noise": ()})
    key = digest(labels_key, voices, settings, seed, [each.fingerprint() for each in noises])
    progress = cache.root / "network" / f"{key}.progress"

    def build(draft: Path) -> None:
        recordings = cache.get(
            "recordings", audio_key, lambda new: write_recordings(new, utterances, workers)
        )
        alignments = cache.get(
            "alignments",
            labels_key,
            lambda new: write_alignments(
                new, recordings, transcripts, vocabulary, config.language, workers
            ),
        )
        material = AlignedCorpus(recordings, alignments)
        writer = SceneWriter(material, utterances, range(len(training)))
        variety = min(_MOST_VARIETY, config.steps)
        surroundings = SceneAugmenter(
            _read_noise(noises), writer, variety, np.random.default_rng(seed)
        )
        source, held_out = functools.partial(draw_batch, writer, surroundings), None
        if (material.tokens["utterance"] >= len(training)).any():
            others = SceneWriter(material, utterances, range(len(training), len(utterances)))
            held_out = functools.partial(draw_batch, others, surroundings)
        # Its steps are too short to send to a cluster.
        threads = workers if isinstance(workers, Threads) else local_workers(None)
        trainer = Trainer(config, material.classes, seed, progress, threads)
        trainer.train(source, held_out)
        arrays = trainer.export(source, vocabulary.words).to_arrays()
        np.savez(draft / "network.npz", allow_pickle=False, **arrays)

    with np.load(cache.get("network", key, build) / "network.npz") as stored:
        network = Network.from_arrays(dict(stored))
    progress.unlink(missing_ok=True)
    assert network is not None
    return network


def _read_noise(sources: Sequence[AudioSource]) -> list[Array]:
    """The recordings, with long ones in pieces so that they are drawn more often."""
    whole = (source.read(RATE)[0] for source in sources)
    parts = (np.array_split(samples, 1 + len(samples) // _NOISE_PIECE) for samples in whole)
    return [piece for pieces in parts for piece in pieces if len(piece) > FRAME and piece.std()]
