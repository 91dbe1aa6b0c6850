"""Finding the speech that an answer passes over."""

import numpy as np

from asr.hmm.topology import Topology
from asr.recognizer.decoder import Decoding
from asr.support.arrays import Array

_LEAD_NATS = 2.5  # over a pause, whose score other speech may have been given
_AS_LOUD_DB = 12
_SHORTEST_SECONDS, _BRIDGED_SECONDS = 0.12, 0.25


def unexplained_speech(found: Decoding, topology: Topology) -> Array:
    """Mark the frames, (frames,), that hold speech but are in no word of the path.

    They fit other speech better than a pause. A model with no state for that has only their level.
    """
    scores, levels, _ = found.scores
    in_words = topology.state_words[found.path.states] >= 0
    if topology.has_other:
        return ~in_words & (scores[:, 1] > scores[:, 0] + _LEAD_NATS)
    return (
        ~in_words & (levels > levels[in_words].max(initial=-np.inf) - _AS_LOUD_DB) & in_words.any()
    )


def other_speech_spans(found: Decoding, topology: Topology, hop_seconds: float) -> Array:
    """The stretches of unexplained speech, (spans, 2): each one's first frame, and its end."""
    speech, spans = unexplained_speech(found, topology), list[list[int]]()
    starts = found.path.spans[:, 0].tolist()
    for start, end in runs(speech):
        is_near = spans and (start - spans[-1][1]) * hop_seconds < _BRIDGED_SECONDS
        if is_near and not any(spans[-1][1] <= word < start for word in starts):
            spans[-1][1:] = end, spans[-1][2] + end - start
        else:
            spans.append([start, end, end - start])
    kept = [span[:2] for span in spans if span[2] * hop_seconds >= _SHORTEST_SECONDS]
    return np.array(kept, np.int64).reshape(-1, 2)


def runs(marked: Array) -> list[list[int]]:
    """The first frame and the end of each run of marked frames."""
    if not marked.any():
        return []
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).tolist()
