"""The last stage of training: fitting each model's confidence on speech that it has not heard."""

import functools
import logging
from collections.abc import Callable, Sequence

from asr.corpus.utterance import Utterance
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.confidence import Calibration
from asr.support.storage.cache import code_digest, digest
from asr.training.calibration.fitting import calibrate
from asr.training.data.training_set import TrainingSet
from asr.training.stages.job import TRAINING_CODE, Stages, TrainingJob, content_key
from asr.training.stages.material import Material

_log = logging.getLogger(__name__)


def calibrated_stages(
    job: TrainingJob, material: Material, train: Callable[[TrainingSet], Stages]
) -> Stages:
    """Call `train` on all the material, and calibrate its models if the config asks for that.

    A corpus with no validation part is trained on a second time, without some of its speakers.
    The confidence that suits those second models is given to the first.
    """
    stages = train(material.data)
    if not job.config.decode.calibrate:
        return stages
    if job.validation:
        return with_calibration(job, stages, job.validation, lambda: stages, material.key)
    kept, held_out = material.hold_out()
    return with_calibration(job, stages, held_out, lambda: train(kept), material.key)


def with_calibration(
    job: TrainingJob,
    stages: Stages,
    held_out: Sequence[Utterance],
    models_to_test: Callable[[], Stages],
    material_key: str,
) -> Stages:
    """Give each stage the confidence that suits its model of `models_to_test` on `held_out`."""
    config = job.config
    if not held_out:
        _log.warning("there is no speech to hold out, so confidence is not calibrated")
        return stages

    @functools.cache
    def fitted() -> dict[str, Calibration]:
        tested = models_to_test()
        calibrations = calibrate(list(tested.values()), held_out, config.seed, job.workers)
        return dict(zip(tested, calibrations, strict=True))

    def calibrated(name: str) -> HmmRecognizer:
        return stages[name].changed(calibration=fitted()[name], calibrated=True)

    inputs = digest(
        material_key,
        code_digest(*TRAINING_CODE),
        [each.words for each in job.training],
        [(each.audio.fingerprint(), each.words, each.speaker) for each in held_out],
        [config.mle, config.mse, config.decode.without_test_keys(), config.seed],
    )
    finished = {}
    for name, model in stages.items():
        key = digest(inputs, name, model.config.features, model.config.model, content_key(model))
        make = functools.partial(calibrated, name)
        finished[name] = job.cached_model("calibration", key, make, model.config)
    return finished
