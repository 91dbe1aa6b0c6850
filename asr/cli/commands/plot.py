"""`asr plot`: drawing a recording's spectrogram and spectra."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asr.cli import options
from asr.support.errors import ConfigError, DataError

log = logging.getLogger(__name__)


def plot(
    audio: Annotated[
        str, Argument(metavar="AUDIO", help="An audio file, or - for standard input.")
    ],
    out: Annotated[Path, Option(metavar="FILE.png", help="The picture: .png, .svg or .pdf.")],
    model: options.ModelName = None,
    config: Annotated[
        str | None,
        Option(
            metavar="FEATURES",
            help="The front end that sets the frame and the order. Default: the model's.",
        ),
    ] = None,
    at: Annotated[
        float | None, Option(metavar="SECONDS", help="The frame to show. Default: the loudest.")
    ] = None,
    channel: options.Channel = None,
    raw: options.Raw = None,
) -> None:
    """Draw a recording's spectrogram, words and LPC envelopes."""
    from asr.cli.inputs import Failures, choose_recognizer, open_inputs
    from asr.cli.outputs import check_output
    from asr.experiment.reporting.plots import plot_recording
    from asr.features.settings import load_feature_config
    from asr.recognizer.request import Request

    check_output(out, [audio, model, config])
    recognizer = choose_recognizer(model)
    front_end = load_feature_config(config) if config else recognizer.config.features
    utterance, *others = open_inputs([audio], {"channel": channel, "raw": raw}, Failures())
    if others:
        raise ConfigError(f"{audio}: a corpus, but a picture is of one recording; name its file")
    samples, rate = utterance.audio.read(front_end.sample_rate)
    try:
        words = recognizer.decode(utterance, Request()).words
    except DataError as error:  # the picture may show why
        log.warning("drawing no words: %s", error)
        words = ()
    plot_recording(samples, rate, words, front_end, out, at)
    log.info("wrote %s", out)
