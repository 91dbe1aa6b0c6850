"""The shipped `english-digits`, on single files by speakers that it has never heard."""

import functools
from collections.abc import Sequence

import numpy as np
from held_out import Clip, HeldOut, corpus, draw, phones, share, splice, table, through_mu_law

import asr
from asr.audio.simulation.noise import add_noise
from asr.corpus.named.published import DIGIT_WORDS
from asr.corpus.scoring.errors import count_errors
from asr.corpus.selection import group_by

TEST = HeldOut("test")
shipped = functools.cache(lambda: asr.load("english-digits"))


def decoded(
    clips: Sequence[Clip], known: bool = False, model: asr.Model | None = None
) -> list[asr.Result]:
    return [
        (model or shipped()).decode(
            (clip.samples, clip.rate), length=len(clip.words) if known else None, min_confidence=0
        )
        for clip in clips
    ]


def word_error(clips: Sequence[Clip], known: bool, model: asr.Model | None = None) -> str:
    heard = {str(n): tuple(r.text.split()) for n, r in enumerate(decoded(clips, known, model))}
    counts = count_errors({str(n): clip.words for n, clip in enumerate(clips)}, heard)
    return share(counts.errors, counts.words)


def are_right(clips: Sequence[Clip], results: Sequence[asr.Result]) -> np.ndarray:
    return np.array([r.text == " ".join(c.words) for c, r in zip(clips, results, strict=True)])


def strangers() -> str:
    rows = [("Word error", "Known length", "Free length", "Mu-law, known", "Mu-law, free")]
    for name, clips in (
        ("Speech Commands, testing digits", [clip for clip in TEST.commands if clip.words]),
        ("FSDD, takes 0 to 19", TEST.fsdd),
        ("`an4-digits`, first fold", TEST.an4),
        ("speechocean762, learners' strings", TEST.learners),
    ):
        versions = clips, [through_mu_law(clip) for clip in clips]
        rows.append((name, *(word_error(v, known) for v in versions for known in (True, False))))
    return table(*rows)


@functools.cache
def _phone_numbers() -> list[Clip]:
    """Their labels are numerals, so they are scored as digits."""
    return [Clip(*e.audio.read(), tuple(DIGIT_WORDS[int(d)] for d in e.words[0])) for e in phones()]


def _have_wrong_digits(clips: Sequence[Clip], results: Sequence[asr.Result]) -> np.ndarray:
    said = ("".join(map(shipped().numerals.get, clip.words)) for clip in clips)
    return np.array([r.digits != digits for digits, r in zip(said, results, strict=True)])


def callers() -> str:
    clips = _phone_numbers()
    wrong = (
        share(_have_wrong_digits(version, decoded(version, known)).sum(), len(clips))
        for version in (clips, [through_mu_law(clip) for clip in clips])
        for known in (True, False)
    )
    header = ("Strings wrong", "Known length", "Free length", "Mu-law, known", "Mu-law, free")
    return table(header, ("Strangers' phone numbers", *wrong))


def no_digits() -> str:
    noises = TEST.noises
    rows = [("Recordings with no digit", "That give one")]
    for name, clips in (
        ("LibriSpeech sentences", TEST.sentences("librispeech")),
        ("speechocean762 sentences", TEST.sentences("speechocean762")),
        ("Speech Commands' other words, one each", [c for c in TEST.commands if not c.words]),
        ("Noise and music, five seconds each", [c for own in noises.values() for c in own]),
    ):
        rows.append((name, share(sum(bool(each.words) for each in decoded(clips)), len(clips))))
    return table(*rows)


def among_words() -> str:
    strings = TEST.among_words()
    right = (
        share(are_right(strings, decoded(strings, k)).sum(), len(strings)) for k in (False, True)
    )
    header = ("Strings right (spliced speech)", "Free length", "Known length")
    return table(header, ("Four digits between two other words", *right))


def check_digit() -> str:
    rng = np.random.default_rng(0)
    strings = []
    voices = list(group_by(TEST.fsdd, lambda clip: clip.speaker).values())
    for number in range(120):
        digits = rng.integers(10, size=15).tolist()
        total = sum(sum(divmod(d * (2 - place % 2), 10)) for place, d in enumerate(digits))
        takes = group_by(voices[number % len(voices)], lambda clip: clip.words[0])
        said = [draw(takes[DIGIT_WORDS[digit]], 1, rng)[0] for digit in [*digits, -total % 10]]
        strings.append(splice(said, rng))
    rows = [("White noise (spliced speech)", "Strings right, `--length 16`", "`--grammar luhn:16`")]
    for snr_db in (30, 20, 10):
        noisy = [add_noise(c.samples, rng.standard_normal(len(c.samples)), snr_db) for c in strings]
        right = [
            are_right(
                strings, [shipped().decode((x, 8000), min_confidence=0, **option) for x in noisy]
            ).sum()
            for option in ({"length": 16}, {"grammar": "luhn:16"})
        ]
        rows.append((f"{snr_db} dB", *(share(count, len(noisy)) for count in right)))
    return table(*rows)


def adaptation() -> str:
    given = [each for each in corpus("fsdd") if each.tags["take"] in ("20", "21")]
    rows = [("FSDD speaker", "Word error before", "After `asr adapt` on 20 recordings")]
    for speaker, clips in group_by(TEST.fsdd, lambda clip: clip.speaker).items():
        adapted = shipped().adapt([each for each in given if each.speaker == speaker])
        rows.append((speaker, *(word_error(clips, True, each) for each in (None, adapted))))
    return table(*rows)
