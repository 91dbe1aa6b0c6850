"""Plans for the spliced and synthetic corpora: what each speaker says, and how."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from asr.audio.simulation.channel import TELEPHONE_RATE
from asr.audio.simulation.rendering import AudioPlan, seeded
from asr.audio.simulation.splicing import Splices
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.corpus.config import CorpusConfig
from asr.corpus.named.english_phrases import draw_phrase
from asr.corpus.selection import choose_speakers, choose_words, group_by
from asr.corpus.utterance import Utterance
from asr.corpus.words import parse_words

FSDD_STRINGS_TEST_TAKES = 17
STRINGS = 150
LENGTH = 10
_EDGE_SECONDS = (0.1, 0.3)
_GAP_SECONDS = (0.0, 0.05)
_TRAINING_GROUPS = 3

_TAMIL_WORDS = {
    "onru": "ஒன்று",
    "erandu": "இரண்டு",
    "moonru": "மூன்று",
    "naangu": "நான்கு",
    "ainthu": "ஐந்து",
    "aaru": "ஆறு",
    "ezhu": "ஏழு",
    "ettu": "எட்டு",
    "onpathu": "ஒன்பது",
    "poochiam": "பூச்சியம்",
    "suzhi": "சுழி",
}
# Female and male in turn, so that a cut of the first few has both.
_TAMIL_VOICES = "f1 m1 f2 m2 f3 m3 f4 m4 f5 m5 Annie m6 linda m7 steph m8"
_JAPANESE_VOICES = "m1 m2 m3 m4 m5 m6 m7 m8 Andy Denis Michael"
_KANA = {
    "a": "かさたなはまらがざば",
    "i": "きしちにひみりぎじび",
    "u": "くすつぬふむるぐずぶ",
    "e": "けせてねへめれげぜべ",
    "o": "こそとのほもろごぞぼ",
}
_JAPANESE_RATE = 12000
_JAPANESE_TAKES = 20
# None of the Tamil or Japanese voices. The empty name is each accent's own voice.
_ENGLISH_VARIANTS = (
    " Alicia Andrea Gene Lee Mike adam anika aunty belinda benjamin caleb david ed edward grandma "
    "iven john klatt klatt2 klatt3 max paul quincy rob shelby steph2 steph3 travis zac"
)
ENGLISH_VOICES = [
    f"{accent}+{variant}".rstrip("+")
    for variant in _ENGLISH_VARIANTS.split(" ")
    for accent in ("en-us", "en")
]
_ENGLISH_RATE = 16000
_ENGLISH_PHRASES = 14


@dataclass(frozen=True)
class Label:
    """The ID, transcript, speaker and tags of an utterance whose audio is still to be made."""

    id: str
    words: tuple[str, ...] | None
    speaker: str | None
    tags: dict[str, str]


Plan = tuple[AudioPlan, list[Label]]


def plan_tamil(config: CorpusConfig) -> list[Plan]:
    """Plan `tamil-synth`: digit strings in each voice. The first two thirds are for training."""
    vocabulary = choose_words(list(_TAMIL_WORDS), config.words)
    count = config.strings or STRINGS
    plans: list[Plan] = []
    for voice in choose_speakers(_TAMIL_VOICES.split(), config.speakers):
        rng = seeded(config.seed, "tamil-synth", voice)
        handset_seed = int(rng.integers(1 << 32))
        style = _Style(rng)
        phrases = []
        labels = []
        for number in range(count):
            words = tuple(str(word) for word in rng.choice(vocabulary, config.length or LENGTH))
            phrases.append(style.phrase(" ".join(_TAMIL_WORDS[word] for word in words)))
            tags = {"speech": "synthetic", "part": "train" if number < count * 2 // 3 else "test"}
            labels.append(Label(f"{voice}-{number:04}", words, voice, tags))
        plans.append((Speech(f"ta+{voice}", tuple(phrases), TELEPHONE_RATE, handset_seed), labels))
    return plans


def plan_japanese(config: CorpusConfig) -> list[Plan]:
    """Plan `japanese-synth`: consonant-vowel syllables, labelled by their vowel.

    Every fourth take is for testing.
    """
    vowels = choose_words(list(_KANA), config.words)
    plans: list[Plan] = []
    for voice in choose_speakers(_JAPANESE_VOICES.split(), config.speakers):
        style = _Style(seeded(config.seed, "japanese-synth", voice))
        phrases = []
        labels = []
        for take in range(config.takes or _JAPANESE_TAKES):
            part = "test" if take % 4 == 1 else "train"
            for vowel in vowels:
                # Alone, は and へ are read as the particles wa and e; katakana avoids that.
                syllable = _KANA[vowel][take % len(_KANA[vowel])]
                katakana = chr(ord(syllable) + 0x60)
                phrases.append(style.phrase(katakana))
                tags = {"speech": "synthetic", "part": part, "take": str(take)}
                labels.append(Label(f"{voice}-{vowel}-{take:02}", (vowel,), voice, tags))
        plans.append((Speech(f"ja+{voice}", tuple(phrases), _JAPANESE_RATE), labels))
    return plans


def plan_english(config: CorpusConfig) -> list[Plan]:
    """Plan `english-synth`: numbers, alone and inside sentences, and talk without any.

    Each voice's last two phrases are for testing.
    """
    plans: list[Plan] = []
    for voice in choose_speakers(ENGLISH_VOICES, config.speakers):
        style = _Style(seeded(config.seed, "english-synth", voice))
        phrases = [style.phrase(draw_phrase(style.rng)) for _ in range(_ENGLISH_PHRASES)]
        labels = []
        for number, phrase in enumerate(phrases):
            part = "train" if number < _ENGLISH_PHRASES - 2 else "test"
            words = parse_words(phrase.text, voice)
            tags = {"speech": "synthetic", "part": part}
            labels.append(Label(f"{voice}-{number:02}", words, voice, tags))
        plans.append((Speech(voice, tuple(phrases), _ENGLISH_RATE), labels))
    return plans


def plan_strings(takes: Sequence[Utterance], config: CorpusConfig) -> list[Plan]:
    """Plan `fsdd-strings`: strings spliced from each speaker's FSDD takes, reshuffled as needed.

    A string draws on one group of takes, and training has three groups, so that a split can hold
    strings out without sharing a take.
    """
    count = config.strings or STRINGS
    length = config.length or LENGTH
    test_count = max(1, round(count * FSDD_STRINGS_TEST_TAKES / 50))
    plans: list[Plan] = []
    for speaker, spoken in group_by(takes, lambda take: take.speaker).items():
        pools = group_by(spoken, _take_group)
        training = sorted(set(pools) - {"test"})
        shares = {
            group: len(range(place, count - test_count, len(training)))
            for place, group in enumerate(training)
        }
        strings = []
        labels = []
        for group, pool in sorted(pools.items()):
            rng = seeded(config.seed, "fsdd-strings", speaker, group)
            drawn = draw_splices(pool, shares.get(group, test_count), length, rng)
            for number, (chosen, gaps) in enumerate(drawn):
                strings.append((tuple(take.audio for take in chosen), gaps))
                words = tuple(word for take in chosen for word in take.words or ())
                tags = {"speech": "spliced", "part": pool[0].tags["part"], "group": group}
                tags["takes"] = " ".join(take.id for take in chosen)
                labels.append(Label(f"{speaker}-{group}-{number:03}", words, speaker, tags))
        plans.append((Splices(tuple(strings), TELEPHONE_RATE), labels))
    return plans


def draw_splices(
    pool: Sequence[Utterance], count: int, length: int, rng: np.random.Generator
) -> Iterator[tuple[list[Utterance], tuple[float, ...]]]:
    """Draw `count` strings of recordings, each with its seconds of silence round and between them.

    No recording is used again until all have been.
    """
    shuffled = _shuffles(pool, rng)
    for _ in range(count):
        chosen = list(islice(shuffled, length))
        before, after = rng.uniform(*_EDGE_SECONDS, 2).tolist()
        between = rng.uniform(*_GAP_SECONDS, length - 1).tolist()
        yield chosen, (before, *between, after)


class _Style:
    """A voice's usual speed and pitch, round which each phrase varies."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.speed = rng.uniform(150, 190)
        self.pitch = rng.uniform(40, 60)

    def phrase(self, text: str) -> Phrase:
        speed = round(self.speed * self.rng.uniform(0.85, 1.15))
        pitch = round(self.pitch + self.rng.uniform(-12, 12))
        before, after = self.rng.uniform(*_EDGE_SECONDS, 2).tolist()
        return Phrase(text, speed, pitch, before, after)


def _take_group(take: Utterance) -> str:
    if take.tags["part"] == "test":
        return "test"
    return f"train{int(take.tags['take']) % _TRAINING_GROUPS}"


def _shuffles(pool: Sequence[Utterance], rng: np.random.Generator) -> Iterator[Utterance]:
    while True:
        yield from (pool[index] for index in rng.permutation(len(pool)))
