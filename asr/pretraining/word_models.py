"""Training word models as the shipped ones are: the ordinary trainer, with up to three additions.

A network may be pretrained as the front end. Scenes may take the place of the recordings. And words
that nobody recorded may be added from phone models.
"""

from asr.features.front_end import FrontEnd
from asr.features.network.extractor import NetworkExtractor
from asr.pretraining.config import PretrainingConfig, ScenesConfig
from asr.pretraining.network.stage import pretrain
from asr.pretraining.phones.borrowing import UnrecordedWords
from asr.pretraining.scenes.stage import Scenes
from asr.recognizer.connected import HmmRecognizer
from asr.training.data.training_set import TrainingSet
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

    unrecorded = None
    if config.lexicon and phones:
        unrecorded = UnrecordedWords(config.lexicon, phones, front_end)

    material: Material
    if scenes:
        material = Scenes(job, words, front_end, scenes)
    else:
        material = Recordings(job, words, front_end)

    def train(data: TrainingSet) -> Stages:
        stages = train_mle_and_mse(job, material, data)
        if unrecorded is None:
            return stages
        return {name: unrecorded.added_to(model) for name, model in stages.items()}

    return calibrated_stages(job, material, train)
