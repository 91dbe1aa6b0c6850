"""Finding training transcripts that are probably wrong."""

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.topology import OTHER
from asr.search.grammar import any_length
from asr.search.graph import Graph, compile_graph, transcript_graph
from asr.search.viterbi import best_path
from asr.training.training_set import TrainingSet

# In nats. A word that is merely hard to hear loses a little on each frame, and one that was never
# said loses a lot.
_SUSPECT_GAP = 150.0
_SUSPECT_GAP_PER_FRAME = 4.0


def suspect_transcripts(data: TrainingSet, model: AcousticModel) -> list[str]:
    """The IDs whose transcripts fit far worse than some other string does, the worst first."""
    recordings = {each.id: each for each in reversed(data.examples) if each.string}  # no copies
    usable = [each for each in recordings.values() if OTHER not in each.words]
    if not usable:
        return []
    free = compile_graph(any_length(len(model.topology.words)), model.topology)
    gaps = data.subset(usable).sum(_gaps, model, free)
    return [name for _, name in sorted(gaps, reverse=True)]


def _gaps(data: TrainingSet, model: AcousticModel, free: Graph) -> list[tuple[float, str]]:
    gaps = []
    for example in data.examples:
        likelihoods = model.mixtures.log_likelihoods(data.frames(example))
        best = best_path(free, likelihoods, model.transitions)
        forced = best_path(
            transcript_graph(model.topology, example.words), likelihoods, model.transitions
        )
        if best and forced:
            owners = model.topology.state_words
            disputed = (owners[best.states] != owners[forced.states]).sum()
            gap = best.score - forced.score
            if gap > max(_SUSPECT_GAP, _SUSPECT_GAP_PER_FRAME * disputed):
                gaps.append((gap, example.id))
    return gaps
