"""Starting the online decoder that suits a recogniser, and warming its kernels up."""

from contextlib import suppress

import numpy as np

from asr.audio.online_vad import Segment
from asr.grammar.answer_types import AnswerType, type_names
from asr.live.decoders.base import OnlineDecoder
from asr.live.decoders.frames import FrameSynchronousDecoder
from asr.live.decoders.segments import SegmentDecoder
from asr.live.decoders.stretches import StretchDecoder
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support.errors import AsrError


def start_decoder(
    recognizer: Recognizer, rate: float, request: Request, pause: float | None
) -> OnlineDecoder:
    """Make a streaming decoder of audio at `rate` Hz. Silence of `pause` seconds ends a string."""
    front_end = recognizer.front_end
    by_stretches = None
    if isinstance(recognizer, HmmRecognizer):
        decoder = recognizer.decoder
        results = recognizer.results
        if front_end.extractor.can_stream:
            return FrameSynchronousDecoder(front_end, decoder, results, rate, request, pause)
        if front_end.extractor.is_slow:
            by_stretches = StretchDecoder(front_end, decoder, results, rate)

    def as_a_file(segment: Segment, asked: Request) -> Result:
        return recognizer.decode((segment.samples, round(rate)), asked)

    return SegmentDecoder(as_a_file, rate, recognizer.grammar, request, pause, by_stretches)


def warm_up(recognizer: Recognizer) -> None:
    """Load the kernels of live decoding, or compile them, before a speaker has to wait."""
    noise = np.random.default_rng(0).standard_normal(16000, np.float32)
    for task in start_decoder(recognizer, 8000, Request(), None).feed(noise, True):
        task.run()
    for nbest in (1, 2):
        with suppress(AsrError):
            recognizer.decode((noise, 8000), Request(length=(1, 1), nbest=nbest))


def warm_up_types(recognizer: Recognizer) -> None:
    """Build the graph of each type of answer, and its readers, before a caller has to wait."""
    vocabulary = recognizer.vocabulary
    for name in type_names(vocabulary.types):
        with suppress(AsrError):  # a faulty type is reported to whoever asks for it
            recognizer.check(Request(conditions=(AnswerType(name),)))
    recognizer.grammar.read(sorted(recognizer.grammar.type_words)[:1])  # this builds their reader
