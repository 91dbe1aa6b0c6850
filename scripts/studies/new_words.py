"""Three systems, on ten examples each of words that the small network was not taught."""

from dataclasses import replace

import numpy as np
from held_out import corpus, share, table

import asr
from asr.corpus.selection import group_by
from asr.support.storage.cache import default_cache_folder

WORDS = ("bed", "cat", "happy", "no", "off", "on", "stop", "yes")
_EXAMPLES = 10
_DRAWS = 5


def new_words() -> str:
    """Each draw trains on a few of Speech Commands' testing speakers, and tests on all the rest."""
    clips = [each for each in corpus("speech-commands", words=WORDS) if each.tags["part"] == "test"]
    errors = dict.fromkeys(("best", "neural", "whisper"), 0)
    total = 0
    for seed in range(_DRAWS):
        order = np.random.default_rng(seed).permutation(sorted({e.speaker for e in clips})).tolist()
        by_word = group_by(sorted(clips, key=lambda e: order.index(e.speaker)), lambda e: e.words)
        training = [each for own in by_word.values() for each in own[:_EXAMPLES]]
        heard = {each.speaker for each in training}
        test = [replace(each, speaker=None) for each in clips if each.speaker not in heard]
        total += len(test)
        for system in errors:
            settings = {"decode.calibrate": False}  # it changes no words
            model = asr.train(training, system, overrides=settings, cache=default_cache_folder())
            results = zip(test, model.decode_corpus(test, length=1, min_confidence=0), strict=True)
            errors[system] += sum((result.text,) != each.words for each, result in results)
    rows = [(f"`{system}`", share(count, total)) for system, count in errors.items()]
    return table(("System", "Error"), *rows)
