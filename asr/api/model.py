"""`asr.Model` and `asr.load`: the public interface to a trained recogniser."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, overload

from asr.corpus.layouts.detection import as_utterances
from asr.corpus.utterance import Utterance
from asr.grammar.constraints.constraint import GrammarOption
from asr.grammar.constraints.length import Length
from asr.live.stream import Stream
from asr.recognizer import batch
from asr.recognizer.base import Audio, Recognizer
from asr.recognizer.model_file import save_recognizer
from asr.recognizer.request import check_pause, make_request
from asr.recognizer.result import Result, screened
from asr.recognizer.spotting.recordings import decode_pieces
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import local_workers, single_threaded_blas
from asr.system.config import system_of
from asr.system.models import open_model

if TYPE_CHECKING:
    from hmmlearn.hmm import GMMHMM

    from asr.redaction.batch import Redaction


class Model:
    """A trained recogniser. Get one from `asr.train` or `asr.load`; threads may share it.

    Wherever a method takes `audio`, that is a path, an `Utterance`, or ``(samples, sample_rate)``
    with samples shaped (samples,) or (samples, channels), as floats or integers.

    Attributes
    ----------
    config
        The system that it was trained with, with each section and key as an attribute.
    history : list of dict
        A record of each MLE pass (``stage``, ``step``, ``log_likelihood``) and each MSE epoch
        (``stage``, ``step``, ``loss``, ``string_error``).

    Examples
    --------
    >>> import asr
    >>> model = asr.load()
    >>> model.config.features.sample_rate
    16000
    """

    def __init__(self, recognizer: Recognizer) -> None:
        self._recognizer = recognizer
        self.config = system_of(recognizer)
        self.history = recognizer.history

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._recognizer,)

    def __repr__(self) -> str:
        return f"<asr.Model: {self.config.model.kind}, {len(self.vocabulary)} words>"

    @property
    def vocabulary(self) -> tuple[str, ...]:
        """The words that the model can give, sorted.

        Examples
        --------
        >>> asr.load("english-digits").vocabulary[:3]
        ('eight', 'five', 'four')
        """
        return self._recognizer.vocabulary.words

    @property
    def numerals(self) -> dict[str, str]:
        """The digit, "0" to "9", of each word that has one.

        Examples
        --------
        >>> asr.load().numerals["oh"]
        '0'
        """
        return dict(self._recognizer.vocabulary.numerals)

    @cached_property
    def hmms(self) -> Mapping[str, "GMMHMM"]:
        """Each word's hmmlearn `GMMHMM`, on which `score`, `predict`, `sample` and `fit` work.

        They are copies: `with_hmms` makes a model of changed ones. hmmlearn has no way out of a
        last state, so that state's self-loop is 1, and ``exit_prob_`` holds the toolkit's value.
        Of a word with several pronunciations, this is the first one's.

        Examples
        --------
        >>> model = asr.load()
        >>> states, mixtures, dimensions = model.hmms["four"].means_.shape
        >>> dimensions == model.features("call.wav").shape[1]
        True
        """
        return MappingProxyType(self._recognizer.hmms())

    def with_hmms(self, hmms: Mapping[str, "GMMHMM"]) -> "Model":
        """Make a model in which some words have the HMMs that you edited or fitted.

        Parameters
        ----------
        hmms : mapping of str to hmmlearn.hmm.GMMHMM
            For any words of the vocabulary, from `hmms` or stock, over what `features` gives.
            Each may have any number of states and mixtures. It must be left-to-right without
            skips, with "diag" or "spherical" covariances. One without ``exit_prob_`` leaves its
            last state as the old word did.

        Returns
        -------
        Model
            A new model, to decode with, to save, or to refine by ``asr.train(..., start=model)``.

        Raises
        ------
        ConfigError
            Naming the word and the attribute, if the search could not run an HMM.

        Examples
        --------
        >>> import copy
        >>> model = asr.load()
        >>> four = copy.deepcopy(model.hmms["four"])
        >>> four.covars_ *= 1.1
        >>> model.with_hmms({"four": four}).decode("call.wav").words[0].text
        'four'
        """
        return Model(self._recognizer.with_hmms(hmms))

    def features(self, audio: Audio) -> Array:
        """Compute the feature frames of a recording, as the word models score them.

        Parameters
        ----------
        audio : path, Utterance or (samples, sample_rate)

        Returns
        -------
        numpy.ndarray, shape (frames, dimensions)
            float32, after any learned projection.

        Examples
        --------
        >>> import numpy as np
        >>> second = np.random.default_rng(0).standard_normal(16000)
        >>> len(asr.load("english-digits").features((second, 16000)))
        98
        """
        return self._recognizer.features(audio)

    @overload
    def decode(
        self,
        audio: Audio,
        *,
        length: Length = ...,
        grammar: GrammarOption = ...,
        expect: str | Path | None = ...,
        nbest: int = ...,
        min_confidence: float | None = ...,
        split: Literal[False] = ...,
    ) -> Result: ...

    @overload
    def decode(
        self,
        audio: Audio,
        *,
        length: Length = ...,
        grammar: GrammarOption = ...,
        expect: str | Path | None = ...,
        nbest: int = ...,
        min_confidence: float | None = ...,
        split: Literal[True],
        pause: float | None = ...,
    ) -> list[Result]: ...

    def decode(
        self,
        audio: Audio,
        *,
        length: Length = None,
        grammar: GrammarOption = None,
        expect: str | Path | None = None,
        nbest: int = 1,
        min_confidence: float | None = None,
        split: bool = False,
        pause: float | None = None,
    ) -> Result | list[Result]:
        r"""Recognise one recording.

        Parameters
        ----------
        audio : path, Utterance or (samples, sample_rate)
        length : int or (fewest, most), optional
            How many digits or other symbols the answer has. By default any number, none included.
        grammar : str or path, or a list of them, optional
            A pattern such as ``r"0[67]\d{8}"`` or ``"yes|no"``, ``"luhn:13-19"`` for card numbers,
            or a file with an allowed answer on each line. All those of a list must hold.
        expect : str or path, optional
            The type of answer that was asked for, such as "date" or "money", or a YAML file of your
            own type. `describe` lists the model's. `Result.digits` is then written as the type
            says, as in ``1968-06-18``, and a length or a grammar is checked against that.
        nbest : int
            How many different strings `Result.nbest` is to hold, at most.
        min_confidence : float, optional
            From 0 to 1. A result with less is `Result.rejected`, and has no words. So is that of
            speech that plainly holds no answer under the length or grammar, unless this is 0.
        split : bool
            Find each answer that the length, grammar or type allows, amid any talk. With none of
            those, cut the recording at its pauses, and decode each piece.
        pause : float, optional
            The seconds of silence at which `split` cuts: by default 0.8. An answer that is not
            yet whole goes on through at least 5.

        Returns
        -------
        Result, or with `split` a list of Result
            The most probable answer that the length and the grammar allow, with its confidence.
            Times count from the start of the recording.

        Raises
        ------
        ConfigError
            If the type is unknown, or no string could satisfy the length and the grammar.
        DataError
            If the audio cannot be read, or is too short for an answer that is forced.

        Examples
        --------
        >>> asr.load().decode("call.wav", grammar=r"415\d{7}").text
        'four one five five five five zero one two three'
        """
        request = make_request(length, grammar, nbest, min_confidence, expect)
        check_pause(pause)
        if pause and not split:
            raise ConfigError("pause says where split cuts; add split=True")
        with single_threaded_blas():
            if not split:
                return screened(self._recognizer.decode(audio, request), min_confidence)
            self._recognizer.check(request)
            recording = audio if isinstance(audio, Utterance) else Utterance("audio", audio)
            pieces = decode_pieces(self._recognizer, recording, request, pause)
            return [screened(each, min_confidence) for each in pieces]

    def decode_corpus(
        self,
        corpus: Iterable[Utterance] | str | Path,
        *,
        length: Length = None,
        grammar: GrammarOption = None,
        expect: str | Path | None = None,
        nbest: int = 1,
        min_confidence: float | None = None,
        jobs: int | None = None,
    ) -> list[Result]:
        """Recognise many recordings, adapting to each named speaker if the system does that.

        Parameters
        ----------
        corpus : list of Utterance, or path
        length, grammar, expect, nbest, min_confidence
            As for `decode`. ``length="reference"`` takes each length from the transcript, and
            forces an answer.
        jobs : int, optional
            How many cores to use; by default, all.

        Returns
        -------
        list of Result
            One for each utterance, in order.

        Raises
        ------
        DataError
            At the first recording that cannot be decoded.

        Examples
        --------
        >>> corpus = [asr.Utterance("call", "call.wav", "415 555 0123")]
        >>> [len(result.words) for result in asr.load().decode_corpus(corpus, length="reference")]
        [10]
        """
        outcomes = batch.decode_corpus(
            self._recognizer,
            as_utterances(corpus),
            length=length,
            grammar=grammar,
            expect=expect,
            nbest=nbest,
            min_confidence=min_confidence,
            workers=local_workers(jobs),
        )
        results = []
        with closing(outcomes):  # or a kept exception would keep the workers
            for outcome in outcomes:
                if isinstance(outcome, DataError):
                    raise outcome
                results.append(outcome)
        return results

    def stream(
        self,
        sample_rate: float,
        *,
        length: Length = None,
        grammar: GrammarOption = None,
        expect: str | Path | None = None,
        nbest: int = 1,
        min_confidence: float | None = None,
        pause: float | None = None,
        no_match: bool = False,
    ) -> Stream:
        r"""Start recognising audio that is still arriving.

        Parameters
        ----------
        sample_rate : float
            Of the audio that will be fed, in Hz.
        length, grammar, expect, nbest, min_confidence
            As for `decode`. They apply to each string, and one that plainly holds no answer is left
            out.
        pause : float, optional
            The seconds of silence that end a string which could go on: by default about 0.6. One
            that the length, grammar or type says is unfinished gets at least 5.
        no_match : bool
            Give a `Result.rejected` for speech that holds no answer, to tell it from silence.

        Returns
        -------
        Stream
            With `feed`, `partial` and `finish`. A model can have any number at once.

        Examples
        --------
        >>> import soundfile
        >>> samples, rate = soundfile.read("call.wav")
        >>> stream = asr.load().stream(rate, grammar=r"\d{10}")
        >>> [len(result.words) for result in stream.feed(samples) + stream.finish()]
        [10]
        """
        request = make_request(length, grammar, nbest, min_confidence, expect)
        return Stream(self._recognizer, sample_rate, request, pause, min_confidence, no_match)

    def redact(
        self,
        inputs: str | Path | Sequence[str | Path],
        out: str | Path,
        *,
        length: Length = None,
        grammar: GrammarOption = None,
        expect: str | Path | None = None,
        tone: bool = False,
        digits: bool = False,
        raw: str | None = None,
        jobs: int | None = None,
    ) -> "list[Redaction]":
        """Copy recordings into a folder with their numbers removed, as ``asr redact`` does.

        Parameters
        ----------
        inputs : path, or a list of them
            Audio files, folders of them, or corpora.
        out : path
            The folder of the copies, which keep their names. One that is already there, from the
            same input and settings, is not made again.
        length, grammar, expect
            Remove only what is as long as these ask, or is of this type. It need not pass any
            check. By default every run of four digits or more goes.
        tone : bool
            Put a tone in a number's place, and not silence.
        digits : bool
            Report the digits that were heard in each span.
        raw : str, optional
            The encoding and rate of headerless audio, as in "s16le:8000".
        jobs : int, optional
            How many cores to use; by default, all.

        Returns
        -------
        list of Redaction
            One for each recording, in order.

        Raises
        ------
        ConfigError
            Before anything is written, if a copy would replace an input or another copy.
        DataError
            Naming each recording that failed, and so has no copy, once the others are done.

        Examples
        --------
        >>> (done,) = asr.load().redact("call.wav", "clean", tone=True)
        >>> asr.load().decode(done.output).digits
        ''
        """
        from asr.redaction.batch import Redactor  # decoding needs none of this
        from asr.redaction.names import plan_copies

        request = make_request(length, grammar, 1, expect=expect)
        paths = [inputs] if isinstance(inputs, str | Path) else inputs
        copies = plan_copies(paths, Path(out).expanduser(), raw, encoding=None)
        redactor = Redactor(self._recognizer, request, tone, digits)
        outcomes = list(redactor.redact_all(copies, local_workers(jobs)))
        errors = [str(each) for each in outcomes if isinstance(each, DataError)]
        if errors:
            raise DataError("\n".join(errors))
        return [each for each in outcomes if not isinstance(each, DataError)]

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        """Find when each word of a known transcript is said.

        Parameters
        ----------
        audio : path, Utterance or (samples, sample_rate)
        transcript : str or list of str
            Words of the vocabulary, or numerals. Under number rules, a numeral stands for any way
            to say it.

        Returns
        -------
        Result
            The transcript's words, with their times.

        Examples
        --------
        >>> first = asr.load().align("call.wav", "415 555 0123").words[0]
        >>> first.text, 0.2 < first.start < first.end < 1
        ('four', True)
        """
        with single_threaded_blas():
            return self._recognizer.align(audio, transcript)

    def adapt(self, corpus: Iterable[Utterance] | str | Path) -> "Model":
        """Return a copy of the model adapted to one voice or one microphone.

        Parameters
        ----------
        corpus : list of Utterance, or path
            A few transcribed recordings, such as two of each word. Words that were not recorded
            move too, and those outside the vocabulary count as other speech.

        Returns
        -------
        Model
            A new model, with this one's calibration. This one stays as it is. The errors before
            and after, on held-out recordings, go to the logger ``asr``.

        Examples
        --------
        >>> mine = asr.load().adapt([asr.Utterance("call", "call.wav", "415 555 0123")])
        >>> mine.save("mine.asr")
        """
        from asr.training.adaptation import adapt_recognizer  # decoding needs none of training

        return Model(adapt_recognizer(self._recognizer, corpus))

    def save(self, path: str | Path) -> None:
        """Save the model as one file that holds all that decoding needs, for `asr.load`.

        Parameters
        ----------
        path : str or path
            By custom it ends in ``.asr``. A file that is there is replaced, whole or not at all.

        Examples
        --------
        >>> asr.load().save("copy.asr")
        """
        save_recognizer(self._recognizer, Path(path).expanduser())

    def describe(self) -> dict[str, str]:
        """Summarise the model, as ``asr info`` does.

        Returns
        -------
        dict of str to str
            Labelled lines for people to read. Their wording may change.

        Examples
        --------
        >>> asr.load().describe()["kind"]
        'hmm'
        """
        return self._recognizer.describe()


def recognizer_of(model: "Model | str | Path") -> Recognizer:
    """Return the recogniser inside a model, loading the model first if given its path."""
    if isinstance(model, Model):
        return model._recognizer  # noqa: SLF001 (training goes on from it)
    if not isinstance(model, str | Path):
        raise ConfigError(f"start is a Model or a path, not {type(model).__name__}")
    return open_model(model)


def load(path: str | Path | None = None) -> Model:
    """Open a model file. Nothing in one is pickled, so this runs no code from it.

    Parameters
    ----------
    path : str or path, optional
        A file that `Model.save` or ``asr train`` wrote, in this release or an earlier one. By
        default, or as "english-numbers", the shipped model of English numbers, whose first use
        downloads Whisper's encoder (290 MB). "english-digits" is faster and needs no download, but
        is less accurate, and knows only single digits.

    Returns
    -------
    Model

    Raises
    ------
    DataError
        If the file is missing or damaged, or is of a newer format.
    ConfigError
        If its encoder cannot be downloaded.

    Examples
    --------
    >>> import asr
    >>> asr.load("english-digits")
    <asr.Model: hmm, 11 words>
    """
    return Model(open_model(path))
