"""Training a system of HMMs, stage by stage: features, MLE, MSE and calibration.

A `TrainingJob` (job.py) is the corpus, the config, the cache and the workers. Its `Material`
(material.py) is that corpus with its features stored, as a `TrainingSet`. Each stage is cached
under a key made of all its inputs, and is trained only if the cache lacks that key.
"""

import functools

import numpy as np

from asr.features.front_end import FrontEnd
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.confidence import usual_calibration
from asr.recognizer.parameters import HmmParameters
from asr.support.storage.cache import code_digest, digest
from asr.training.data.training_set import TrainingSet
from asr.training.language_model import word_log_probabilities
from asr.training.stages.calibration import calibrated_stages
from asr.training.stages.job import TRAINING_CODE, Stages, TrainingJob
from asr.training.stages.material import Material, Recordings
from asr.training.stages.mse import train_mse
from asr.training.stages.words import plan_words


def train_hmms(job: TrainingJob) -> Stages:
    """Train word HMMs on a corpus as it was recorded, or load each stage from the cache."""
    words = plan_words(job)
    front_end = FrontEnd(job.config.features)
    material = Recordings(job, words, front_end)
    train = functools.partial(train_mle_and_mse, job, material)
    return calibrated_stages(job, material, train)


def train_mle_and_mse(job: TrainingJob, material: Material, data: TrainingSet) -> Stages:
    """Train the MLE model on `data`, all or part of the `material`, and the MSE model from that."""
    config = job.config
    vocabulary = material.words.vocabulary
    key = digest(
        material.key,
        code_digest(*TRAINING_CODE),
        [(each.item, each.words) for each in data.examples],
        [vocabulary.words, list(vocabulary.numerals.items())],
        [config.features, config.model, config.mle],
    )
    mle = job.cached_model("mle", key, lambda: _train_mle(job, material, data))

    strings = {example.id: example.string for example in data.examples}.values()
    language = word_log_probabilities(strings, len(vocabulary.words), config.decode.language_model)
    stages = {"MLE": mle.changed(language=language)}
    if config.mse.epochs:
        stages["MSE"] = train_mse(job, stages["MLE"], data, key)
    return stages


def _train_mle(job: TrainingJob, material: Material, data: TrainingSet) -> HmmRecognizer:
    vocabulary, topology = material.words
    trainer = material.mle_trainer(data)
    acoustic = trainer.train(topology)
    if data is material.data:
        material.check_labels(trainer.data, acoustic)
    no_language_model = np.zeros((1, len(vocabulary.words) + 1))
    parameters = HmmParameters(acoustic, no_language_model, usual_calibration(topology.has_other))
    front_end = trainer.data.front_end  # with any projection that was learned
    return HmmRecognizer(job.config, vocabulary, front_end, trainer.history, parameters)
