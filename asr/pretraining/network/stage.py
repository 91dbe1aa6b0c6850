"""Pretraining a network from a corpus, in cached stages: recordings, alignments and training."""

import functools
from pathlib import Path

import numpy as np

from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.network.model import Network
from asr.pretraining.config import PretrainingConfig
from asr.pretraining.network.batches import draw_batch
from asr.pretraining.network.teacher import read_targets, teacher_key, write_targets
from asr.pretraining.scenes.sources import SceneSources
from asr.support.extras import needs_extra
from asr.support.parallel.workers import local_threads
from asr.support.storage.cache import code_digest, digest
from asr.training.stages.job import TrainingJob

_MOST_VARIETY = 400


def pretrain(
    job: TrainingJob, vocabulary: Vocabulary, config: PretrainingConfig, teacher: FrontEnd | None
) -> Network:
    """Train a network for the words of `vocabulary`, or read it from the cache.

    The validation part serves only to report progress.
    """
    seed = job.config.seed
    cache = job.cache
    workers = job.workers
    alternative = "use the shipped network by leaving this section out"
    with needs_extra("neural", "pretraining: training a network", alternative):
        from asr.pretraining.network.trainer import Trainer
    sources = SceneSources(job, vocabulary, config, "pretraining")
    settings = config.model_copy(update={"noise": (), "teacher": None})
    taught_by = teacher_key(teacher) if teacher else None
    targets_key = digest(sources.key, code_digest("pretraining/network"), taught_by)
    key = digest(targets_key, settings, seed)
    progress = cache.root / "network" / f"{key}.progress"

    def build(draft: Path) -> None:
        augmenter = sources.augmenter(min(_MOST_VARIETY, config.steps), seed)
        source = functools.partial(draw_batch, sources.writer, augmenter)
        held_out = None
        if sources.validation_writer:
            held_out = functools.partial(draw_batch, sources.validation_writer, augmenter)
        # Its steps are too short to send to a cluster.
        threads = local_threads(workers)
        targets = None
        if teacher:
            corpus = sources.corpus
            folder = cache.get(
                "teacher", targets_key, lambda new: write_targets(new, corpus, teacher, workers)
            )
            targets = read_targets(folder)
        trainer = Trainer(config, sources.corpus.classes, seed, progress, threads, targets)
        trainer.train(source, held_out)
        arrays = trainer.export(source, vocabulary.words).to_arrays()
        np.savez(draft / "network.npz", allow_pickle=False, **arrays)

    with np.load(cache.get("network", key, build) / "network.npz") as stored:
        network = Network.from_arrays(dict(stored))
    progress.unlink(missing_ok=True)
    assert network is not None
    return network
