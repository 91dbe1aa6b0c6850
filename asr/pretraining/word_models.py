"""Training word models as the shipped ones are: the ordinary trainer, with up to three additions.

A network may be pretrained as the front end. Scenes may take the place of the recordings. And the
words may start from phone models, in place of a flat start.
"""

import functools

from asr.features.front_end import FrontEnd
from asr.features.network.extractor import NetworkExtractor
from asr.pretraining.config import PretrainingConfig, ScenesConfig
from asr.pretraining.network.stage import pretrain
from asr.pretraining.phones.recorded_words import (
    build_start,
    train_recorded_words,
    with_typed_words,
)
from asr.pretraining.scenes.stage import Scenes
from asr.recognizer.connected import HmmRecognizer
from asr.training.stages.calibration import calibrated_stages
from asr.training.stages.hmm import train_mle_and_mse
from asr.training.stages.job import Stages, TrainingJob
from asr.training.stages.material import Material, Recordings
from asr.training.stages.words import plan_words


def train_word_models(
    job: TrainingJob,
    network: PretrainingConfig | None,
    teacher: FrontEnd | None,
    scenes: ScenesConfig | None,
    phones: HmmRecognizer | None,
) -> Stages:
    """Train word HMMs, with each addition that is given. `teacher` is the network's."""
    config = job.config
    words = plan_words(job)

    extractor = None
    if network:
        weights = pretrain(job, words.vocabulary, network, teacher)
        extractor = NetworkExtractor(config.features, weights)
    front_end = FrontEnd(config.features, extractor=extractor)

    start = None
    if phones:  # before the features, so that a wrong lexicon is refused at once
        start = build_start(job, words.vocabulary, phones, front_end)
        front_end = start.front_end.with_projection(None)
        if scenes:
            words = words._replace(vocabulary=with_typed_words(job, words.vocabulary, start))

    material: Material
    if scenes:
        material = Scenes(job, words, front_end, scenes)
    else:
        material = Recordings(job, words, front_end)

    if start:
        train = functools.partial(train_recorded_words, job, material, start)
    else:
        train = functools.partial(train_mle_and_mse, job, material)
    return calibrated_stages(job, material, train)
