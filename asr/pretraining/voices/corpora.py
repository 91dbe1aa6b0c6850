"""Plans for the synthetic corpora of numbers, in the voices of eSpeak NG, Piper and Kokoro."""

from collections.abc import Sequence
from itertools import permutations

from numpy.random import Generator

from asr.audio.simulation.rendering import AudioPlan, seeded
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.corpus.config import CorpusConfig
from asr.corpus.named.english_phrases import draw_call, draw_digits
from asr.corpus.named.generated import ENGLISH_VOICES, Label, Plan
from asr.corpus.selection import choose_speakers
from asr.corpus.words import parse_words
from asr.pretraining.voices.neural_voices import Accent, KokoroSpeech, PiperSpeech

_RATE = 16000
_EDGE_SECONDS = 0.2
_SPEEDS = (150, 235)  # words a minute
_VALIDATION_EVERY = 9

# Trained on public-domain recordings alone, as most of Piper's voices are not.
_PIPER_VOICES = "en_US-ljspeech-medium en_US-john-medium"
# The first letter is the speaker's own language, and the second their sex.
_KOKORO_VOICES = (
    "af_alloy af_aoede af_bella af_heart af_jessica af_kore af_nicole af_nova af_river af_sarah "
    "af_sky am_adam am_echo am_eric am_fenrir am_liam am_michael am_onyx am_puck am_santa bf_alice "
    "bf_emma bf_isabella bf_lily bm_daniel bm_fable bm_george bm_lewis ef_dora em_alex em_santa "
    "ff_siwis hf_alpha hf_beta hm_omega hm_psi if_sara im_nicola jf_alpha jf_gongitsune jf_nezumi "
    "jf_tebukuro jm_kumo pf_dora pm_alex pm_santa zf_xiaobei zf_xiaoni zf_xiaoxiao zf_xiaoyi "
    "zm_yunjian zm_yunxi zm_yunxia zm_yunyang"
)
_AMERICAN = Accent("en-us")
_BRITISH = Accent("en")
_STOPS_FOR_TH = (("θ", "t"), ("ð", "d"))
_INDIAN = Accent("en", (*_STOPS_FOR_TH, ("w", "ʋ"), ("eɪ", "eː"), ("əʊ", "oː"), ("ɹ", "ɾ")))
_ROMANCE = Accent("en", (*_STOPS_FOR_TH, ("ɹ", "ɾ")))
_EAST_ASIAN = Accent("en", (("θ", "s"), ("ð", "z")))
# A voice's phrases take these in turn.
_ACCENTS = {
    "a": (_AMERICAN,),
    "b": (_BRITISH,),
    "h": (_INDIAN, _INDIAN, _BRITISH),
    **dict.fromkeys("efip", (_ROMANCE, _INDIAN, _AMERICAN)),
    **dict.fromkeys("jz", (_EAST_ASIAN, _AMERICAN)),
}

# Stronger accents, for `kokoro-digits` only.
_SOUTH_ASIAN = (
    ("t", "ʈ"),
    ("w", "ʋ"),
    ("ɒ", "ʌ"),
    ("eɪ", "eː"),
    ("əʊ", "oː"),
    ("iə", "iː"),
    ("ɹ", "ɾ"),
)
_HINDI = Accent("en", (*_SOUTH_ASIAN, ("θ", "tʰ"), ("ɔː", "oːɾ"), ("v", "ʋ")))
_TAMIL = Accent("en", (*_SOUTH_ASIAN, ("θ", "t"), ("ɔː", "oː"), ("z", "ʤ"), ("ˈeː", "jˈeɪ")))
_MANDARIN = Accent("en-us", (("θ", "s"), ("aɪv", "aɪf"), ("v", "w"), ("ˈɪ", "ˈi"), ("ʌ", "a")))
_OPEN_SYLLABLES = Accent("en", (("θɹ", "sɯɾ"), ("ɪt", "ɪtə"), ("aɪv", "aɪfu"), ("iəɹ", "iːl")))
_SCOTTISH = Accent("en-gb-scotland", (("ʉ", "u"),))
# The languages of a blend's first voice, the number of such blends, and their accents.
_BLENDS = (
    ("h", 44, (_HINDI, _INDIAN, _TAMIL, _HINDI, _BRITISH)),
    ("jz", 28, (_MANDARIN, _OPEN_SYLLABLES, _EAST_ASIAN, _AMERICAN)),
    ("efip", 16, (_ROMANCE, _HINDI, _AMERICAN)),
    ("ab", 12, (_AMERICAN, _BRITISH, _SCOTTISH)),
)
_DIGIT_SPEEDS = (160, 270)


def plan_calls(config: CorpusConfig) -> list[Plan]:
    """Plan a synthetic corpus of spoken numbers, with `config.strings` phrases in each voice.

    Every ninth voice is for validation.
    """
    voices, usual = {
        "espeak-numbers": (ENGLISH_VOICES, 10),
        "piper-numbers": (_PIPER_VOICES.split(), 240),
        "kokoro-numbers": (_KOKORO_VOICES.split(), 6),
    }[config.name or ""]
    plans: list[Plan] = []
    for voice in choose_speakers(voices, config.speakers):
        rng = seeded(config.seed, config.name, voice)
        held_out = voices.index(voice) % _VALIDATION_EVERY == _VALIDATION_EVERY - 1
        phrases = [_phrase(draw_call(rng), _SPEEDS, rng) for _ in range(config.strings or usual)]
        labels = _labels(voice, phrases, "validation" if held_out else "train")
        accents = _accents(config, voice)
        for turn, accent in enumerate(accents[: len(phrases)]):
            own = slice(turn, None, len(accents))
            plans.append((_speech(config, voice, accent, tuple(phrases[own])), labels[own]))
    return plans


def plan_digits(config: CorpusConfig) -> list[Plan]:
    """Plan `kokoro-digits`: `config.strings` fast digit strings in each of 100 blended voices.

    No blend holds a voice that `plan_calls` keeps for validation.
    """
    voices = _KOKORO_VOICES.split()
    del voices[_VALIDATION_EVERY - 1 :: _VALIDATION_EVERY]
    accents: dict[str, Accent] = {}
    for languages, count, own in _BLENDS:
        pairs = [
            f"{first}+{second}"
            for first, second in permutations(voices, 2)
            if first[0] in languages
        ]
        chosen = seeded(languages).choice(pairs, count, replace=False).tolist()
        accents |= {voice: own[number % len(own)] for number, voice in enumerate(chosen)}
    plans: list[Plan] = []
    for voice in choose_speakers(list(accents), config.speakers):
        rng = seeded(config.seed, config.name, voice)
        phrases = [
            _phrase(draw_digits(rng), _DIGIT_SPEEDS, rng) for _ in range(config.strings or 3)
        ]
        speech = _speech(config, voice, accents[voice], tuple(phrases))
        plans.append((speech, _labels(voice, phrases, "train")))
    return plans


def _phrase(text: str, speeds: tuple[int, int], rng: Generator) -> Phrase:
    speed = int(rng.integers(*speeds))
    pitch = int(rng.integers(30, 70))
    return Phrase(text, speed, pitch, _EDGE_SECONDS, _EDGE_SECONDS)


def _labels(voice: str, phrases: Sequence[Phrase], part: str) -> list[Label]:
    tags = {"speech": "synthetic", "part": part}
    return [
        Label(f"{voice}-{number:03}", parse_words(phrase.text, voice), voice, tags)
        for number, phrase in enumerate(phrases)
    ]


def _accents(config: CorpusConfig, voice: str) -> tuple[Accent, ...]:
    if config.name == "piper-numbers":
        return _AMERICAN, _AMERICAN, _BRITISH, _ROMANCE
    if config.name == "kokoro-numbers":
        return _ACCENTS[voice[0]]
    return (_AMERICAN,)


def _speech(
    config: CorpusConfig, voice: str, accent: Accent, phrases: tuple[Phrase, ...]
) -> AudioPlan:
    if config.name == "piper-numbers":
        return PiperSpeech(voice, accent, phrases, _RATE)
    if config.name == "espeak-numbers":
        return Speech(voice, phrases, _RATE)
    folder = config.path.expanduser() if config.path else None
    return KokoroSpeech(voice, accent, phrases, _RATE, folder)


def plan_callers(config: CorpusConfig) -> list[Plan]:
    """Plan whichever corpus of synthetic callers `config` names."""
    return plan_digits(config) if config.name == "kokoro-digits" else plan_calls(config)
