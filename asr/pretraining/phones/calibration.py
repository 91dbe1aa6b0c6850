"""Confidence calibration of the phone models, for word models yet to be built in any language.

There are no recordings of their digits. So words that are cut from held-out speakers' sentences
stand in: each speaker's make a vocabulary of ten, whose model is built and tried as any other is.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from asr.audio.simulation.rendering import seeded
from asr.corpus.numerals import spell_out
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.features.network.log_mel import HOP, RATE
from asr.grammar.lexicon.lexicon import Lexicon
from asr.grammar.lexicon.phones import Pronunciation, fold
from asr.grammar.lexicon.pronunciation import pronounce
from asr.pretraining.scenes.aligned_corpus import AlignedCorpus
from asr.recognizer.building import from_phones
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.confidence import Calibration
from asr.support.parallel.workers import Workers
from asr.support.progress import track
from asr.training.calibration.cases import CaseMaker
from asr.training.calibration.fitting import MOST_CASES, Judged, fit_calibration, judge_group

_WORD_FRAMES = range(33, 80)  # of 10 ms: about as long as a digit
_VOCABULARY = 10
_STRAYS = 16
_SENTENCES = 8
_LEAST_WORDS = 4  # of a speaker
_CASES_A_SPEAKER = 20  # more would only repeat their few words
_MARGIN = RATE // 5
_HISS = 1e-3


class _Task(NamedTuple):
    """A vocabulary, and the recordings to try it on."""

    lexicon: Lexicon
    recordings: list[Utterance]
    cases: range


def words_alone(
    corpus: AlignedCorpus, utterances: Sequence[Utterance], first: int
) -> dict[Utterance, list[Utterance]]:
    """Cut the words that last about as long as a digit out of each of `utterances`.

    `utterances` are those of the aligned `corpus` from number `first` on.
    """
    found: dict[Utterance, list[Utterance]] = {}
    for number, sentence in enumerate(utterances, first):
        tokens = corpus.tokens[corpus.tokens["utterance"] == number]
        rng = seeded(sentence.id)
        for word, token in zip(spell_out(sentence.words or (), {}), tokens, strict=False):
            if token["end"] - token["start"] in _WORD_FRAMES:
                before = min(_MARGIN // HOP, token["before"])
                after = min(_MARGIN // HOP, token["after"])
                cut = corpus.samples[token["start"] - before : token["end"] + after].ravel()
                samples = np.pad(cut / 32768, (_MARGIN - HOP * before, _MARGIN - HOP * after))
                samples += _HISS * rng.standard_normal(len(samples))
                alone = Utterance(sentence.id, (samples, RATE), [word], sentence.speaker)
                found.setdefault(sentence, []).append(alone)
    return found


def calibrate_phones(
    model: HmmRecognizer,
    words: Mapping[Utterance, Sequence[Utterance]],
    voices: Mapping[Utterance, str],
    seed: int,
    workers: Workers,
) -> Calibration:
    """Fit a phone model's confidence on `words` cut from sentences in these eSpeak NG `voices`."""
    by_voice = group_by(words, voices.__getitem__)
    # A speaker of each language in turn, so that none of them outweighs the rest.
    by_language = [_vocabularies(sentences, words, voice) for voice, sentences in by_voice.items()]
    in_turn = list(filter(None, chain.from_iterable(zip_longest(*by_language))))
    tasks = []
    for number, (lexicon, recordings) in enumerate(in_turn[: MOST_CASES // _CASES_A_SPEAKER]):
        first = number * _CASES_A_SPEAKER
        tasks.append(_Task(lexicon, recordings, range(first, first + _CASES_A_SPEAKER)))
    judge = functools.partial(_judge, model, seed)
    judged = track(workers.map(judge, tasks), "calibrating", len(tasks))
    return fit_calibration(list(chain.from_iterable(judged)), model.topology)


def _vocabularies(
    sentences: Sequence[Utterance], words: Mapping[Utterance, Sequence[Utterance]], voice: str
) -> Iterator[tuple[Lexicon, list[Utterance]]]:
    """Yield a lexicon for each speaker of a language, and the recordings to test it on.

    Those are the speaker's own words, with other speakers' stray words and sentences.
    """
    alone = list(chain.from_iterable(words[sentence] for sentence in sentences))
    said = {word: fold(ipa, voice) for word, ipa in pronounce(map(_word, alone), voice).items()}
    for speaker, own in group_by(alone, lambda each: each.speaker).items():
        # Each is (pronunciation, recording), with one recording for each pronunciation.
        by_sound = {said[_word(each)]: each for each in own}
        spoken = list(by_sound.items())[:_VOCABULARY]
        if len(spoken) < _LEAST_WORDS:
            continue
        others = {said[_word(each)]: each for each in alone if each.speaker != speaker}
        taken = dict(spoken)
        rest = [(sounds, each) for sounds, each in others.items() if sounds not in taken]
        # Other speakers' words fill the vocabulary, and those left over may be strays.
        chosen = list(spoken)
        while rest and len(chosen) < _VOCABULARY:
            chosen.append(rest.pop())
        lexicon = Lexicon(
            {_word(each): (sounds,) for sounds, each in chosen},
            {_word(each): str(digit) for digit, (_, each) in enumerate(chosen)},
        )
        strays = _most_alike(rest, lexicon)
        talk = [each for each in sentences if each.speaker != speaker][:_SENTENCES]
        untagged = [Utterance(each.id, each.audio, each.words, each.speaker) for each in talk]
        yield lexicon, [each for _, each in spoken] + strays + untagged


def _most_alike(
    words: Sequence[tuple[Pronunciation, Utterance]], lexicon: Lexicon
) -> list[Utterance]:
    """Choose the hard stray words: those most like a known one, as "no" is like "oh"."""
    known = [own[0] for own in lexicon.pronunciations.values()]

    def likeness(word: tuple[Pronunciation, Utterance]) -> float:
        phones, _ = word
        return max(SequenceMatcher(None, phones, sounds).ratio() for sounds in known)

    return [each for _, each in sorted(words, key=likeness, reverse=True)[:_STRAYS]]


def _word(utterance: Utterance) -> str:
    return "".join(utterance.words or ())


def _judge(model: HmmRecognizer, seed: int, task: _Task) -> list[Judged]:
    config = model.config
    assert config.lexicon
    built = from_phones(model, config.lexicon, task.lexicon)
    maker = CaseMaker(task.recordings, built.vocabulary)
    return judge_group([built], maker, seed, task.cases)[0]
