"""The last stage of training: fitting each model's confidence on speech that it has not heard."""

import functools
import logging
from collections.abc import Callable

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
    config = job.config
    stages = train(material.data)
    if not config.decode.calibrate:
        return stages
    kept, held_out = (material.data, job.validation) if job.validation else material.hold_out()
    if not held_out:
        _log.warning("too little data to hold any out, so confidence is not calibrated")
        return stages

    @functools.cache
    def fitted() -> dict[str, Calibration]:
        tested = stages if job.validation else train(kept)
        calibrations = calibrate(list(tested.values()), held_out, config.seed, job.workers)
        return dict(zip(tested, calibrations, strict=True))

    def calibrated(name: str) -> HmmRecognizer:
        return stages[name].changed(calibration=fitted()[name], calibrated=True)

    inputs = digest(
        material.key,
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
