"""Finding training transcripts that are probably wrong."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from asr.corpus.scoring.errors import align_words
from asr.corpus.selection import group_by
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, single_gaussians
from asr.hmm.topology import OTHER
from asr.search.graph import Graph, compile_graph, transcript_graph
from asr.search.viterbi import best_path
from asr.search.word_graph import word_loop
from asr.support.arrays import Array
from asr.training.data.training_set import Example, TrainingSet

# In nats. A word that is merely hard to hear loses a little on each frame, and one that was never
# said loses a lot.
_SUSPECT_GAP = 150.0
_SUSPECT_GAP_PER_FRAME = 4.0
# A stranger's accent or microphone loses up to half of their words, and wrong labels nearly all.
_SUSPECT_SHARE = 0.7
_TIMES_THE_REST = 1.5
_LEAST_WORDS = 8  # of a speaker
_ENOUGH_WORDS = 40


def suspect_transcripts(data: TrainingSet, model: AcousticModel) -> list[str]:
    """Return the IDs whose transcripts fit far worse than some other string does, worst first."""
    usable = _as_recorded(data)
    if not usable:
        return []
    free = compile_graph(word_loop(len(model.topology.words)), model.topology)
    gaps = data.subset(usable).sum(_gaps, model, free)
    return [name for _, name in sorted(gaps, reverse=True)]


def suspect_speakers(
    data: TrainingSet, model: AcousticModel, speakers: Mapping[str, str | None]
) -> dict[str, tuple[float, float]]:
    """Find the speakers whose transcribed words are mostly not recognised, as if mislabelled.

    Each maps to the share of their words that are missed, and the other speakers' share.

    The model has learned one voice's wrong labels beside the right ones. So each speaker is decoded
    with a Gaussian a state from the others' frames alone. `speakers` is by utterance ID.
    """
    voices = {}
    rng = np.random.default_rng(0)
    for speaker, own in group_by(_as_recorded(data), lambda each: speakers.get(each.id)).items():
        words = sum(len(each.string) for each in own)
        if speaker and words >= _LEAST_WORDS:
            count = 1 + len(own) * _ENOUGH_WORDS // words
            voices[speaker] = data.subset([own[n] for n in rng.permutation(len(own))[:count]])
    if len(voices) < 3:  # of two that disagree, either may be wrong
        return {}
    free = compile_graph(word_loop(len(model.topology.words)), model.topology)
    # Each voice is aligned twice, so that memory does not grow with their number.
    total = sum((_moments(own, model) for own in voices.values()), np.zeros(()))
    missed = {}
    for speaker, voice in voices.items():
        rest = total - 0.999 * _moments(voice, model)  # a word that nobody else says is kept
        missed[speaker] = _missed_words(voice, replace(model, mixtures=_gaussians(rest)), free)
    all_missed, all_words = np.sum([*missed.values()], axis=0)
    suspects = {}
    for speaker, (own_missed, own_words) in missed.items():
        share = float(own_missed / own_words)
        usual = float((all_missed - own_missed) / (all_words - own_words))
        if share > max(_SUSPECT_SHARE, _TIMES_THE_REST * usual):
            suspects[speaker] = share, usual
    return suspects


def _as_recorded(data: TrainingSet) -> list[Example]:
    recordings = {each.id: each for each in reversed(data.examples) if each.string}  # no copies
    return [each for each in recordings.values() if OTHER not in each.words]


def _moments(data: TrainingSet, model: AcousticModel) -> Array:
    """Return the count, sum and sum of squares of each state's frames: (3, states, dimensions)."""
    moments = np.zeros((3, model.topology.state_count, model.mixtures.means.shape[1]))
    for example in data.examples:
        frames = data.frames(example)
        graph = transcript_graph(model.topology, example.words)
        likelihoods = model.log_likelihoods(frames, graph.states)
        path = best_path(graph, likelihoods, model.transitions)
        if path:
            members = (np.arange(model.topology.state_count)[:, None] == path.states).astype("f")
            moments += [members @ frames**power for power in range(3)]
    return moments


def _gaussians(moments: Array) -> Mixtures:
    """Estimate a Gaussian a state, with one shared variance, as a few voices say little of each."""
    counts, sums, squares = moments
    means = sums / np.maximum(counts, 1e-6)
    variance = (squares - sums * means).sum(axis=0) / counts.sum(axis=0) + 1e-6
    return single_gaussians(means, variance)


def _missed_words(data: TrainingSet, model: AcousticModel, free: Graph) -> Array:
    """Count the transcripts' words that a free word loop misses, and all their words: (2,)."""
    missed = 0
    words = 0
    for example in data.examples:
        likelihoods = model.log_likelihoods(data.frames(example))
        best = best_path(free, likelihoods, model.transitions)
        reference = [str(word) for word in example.string]
        hypothesis = [str(word) for word in best.words] if best else []
        pairs = align_words(reference, hypothesis)
        missed += sum(said not in (None, heard) for said, heard in pairs)
        words += len(reference)
    return np.array([missed, words])


def _gaps(data: TrainingSet, model: AcousticModel, free: Graph) -> list[tuple[float, str]]:
    gaps = []
    for example in data.examples:
        likelihoods = model.log_likelihoods(data.frames(example))
        best = best_path(free, likelihoods, model.transitions)
        if best and tuple(best.words.tolist()) == example.words:
            continue
        transcript = transcript_graph(model.topology, example.words)
        forced = best_path(transcript, likelihoods, model.transitions)
        if best and forced:
            owners = model.topology.state_words
            disputed = (owners[best.states] != owners[forced.states]).sum()
            gap = best.score - forced.score
            if gap > max(_SUSPECT_GAP, _SUSPECT_GAP_PER_FRAME * disputed):
                gaps.append((gap, example.id))
    return gaps
