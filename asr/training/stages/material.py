"""The material that HMMs are trained on: stored features, with their transcripts."""

import logging
from collections.abc import Sequence
from typing import Protocol

from asr.corpus.utterance import ADDED_NOISE, Utterance
from asr.features.front_end import FrontEnd
from asr.hmm.acoustic_model import AcousticModel
from asr.support.errors import DataError
from asr.support.progress import named
from asr.support.wording import name_some
from asr.training.calibration.fitting import hold_out
from asr.training.data.examples import make_examples, warn_of_transcripts
from asr.training.data.suspect_transcripts import suspect_speakers
from asr.training.data.training_set import TrainingSet
from asr.training.mle.trainer import MleTrainer
from asr.training.stages.features import FeatureStage
from asr.training.stages.job import TrainingJob
from asr.training.stages.words import PlannedWords

_log = logging.getLogger(__name__)


class Material(Protocol):
    """Training `data` for some `words`, with its cache `key`."""

    words: PlannedWords
    data: TrainingSet
    key: str

    def mle_trainer(self, data: TrainingSet) -> MleTrainer:
        """Make the MLE trainer for all or part of the data."""

    def check_labels(self, data: TrainingSet, acoustic: AcousticModel) -> None:
        """Warn of labels that seem wrong to a model that was trained on them."""

    def hold_out(self) -> tuple[TrainingSet, Sequence[Utterance]]:
        """Set some recordings aside: return the data without them, and those. There may be none."""


class Recordings:
    """The `Material` of a corpus as it was recorded, with any augmented copies."""

    def __init__(self, job: TrainingJob, words: PlannedWords, front_end: FrontEnd) -> None:
        self._job = job
        self.words = words
        config = job.config
        vocabulary, topology = words

        front_end.check_lda()
        stage = FeatureStage(
            job.training, front_end, config.augment, config.seed, job.cache, job.workers
        )
        store = stage.store(vocabulary.words)
        examples = make_examples(stage.items, store.lengths, vocabulary, topology)
        heard = {word for example in examples for word in example.words}
        unheard = [word for word, number in topology.index.items() if number not in heard]
        if unheard:
            raise DataError(
                f"no usable recording has {name_some(unheard)}: all are silent or too short; "
                "see 'asr check', and record more or lower model.states"
            )
        self.key = stage.key
        self.data = TrainingSet(store, examples, front_end, job.workers)

    def mle_trainer(self, data: TrainingSet) -> MleTrainer:
        return MleTrainer(data, self._job.config.hmm, self._job.config.mle)

    def check_labels(self, data: TrainingSet, acoustic: AcousticModel) -> None:
        # Speech in added noise is hard to hear, however right its labels are.
        noisy = {each.id for each in self._job.training if ADDED_NOISE in each.tags}
        data = data.subset([each for each in data.examples if each.id not in noisy])
        warn_of_transcripts(data, acoustic)
        speakers = {each.id: each.speaker for each in self._job.training}
        for name, (share, usual) in suspect_speakers(data, acoustic, speakers).items():
            fit = f"{share:.0%} of their words are not heard, against {usual:.0%} of the others'"
            cause = "usually their labels are shifted by a row, or belong to other recordings"
            _log.warning(named(f"speaker '{name}' fits far worse than the rest: {fit}; {cause}"))

    def hold_out(self) -> tuple[TrainingSet, Sequence[Utterance]]:
        kept, held_out = hold_out(self.data.examples, self._job.training, self._job.config.seed)
        return self.data.subset(kept), held_out
