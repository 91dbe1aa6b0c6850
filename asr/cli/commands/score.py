"""`asr score`: counting errors and testing their significance."""

import json
from typing import Annotated, Any

from typer import Argument, Option

from asr.cli import console, options
from asr.support.errors import ConfigError


def score(
    reference: Annotated[
        str, Argument(metavar="REF", help="What was said: a transcript file or a corpus.")
    ],
    hypotheses: Annotated[
        list[str],
        Argument(metavar="HYP...", help="What each system heard; - is standard input."),
    ],
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    by_speaker: Annotated[
        bool,
        Option(
            "--by-speaker", help="For unseen speakers: take them, not utterances, as the sample."
        ),
    ] = False,
    digits: Annotated[
        bool, Option("--digits", help="Count digits alone, so that 'twenty three' equals 23.")
    ] = False,
    encoding: options.Encoding = None,
    pattern: options.Pattern = None,
) -> None:
    """Count errors, and test whether systems differ."""
    from asr.cli.scores import ScoredSystem, reference_grouping, score_record, score_tables
    from asr.corpus.scoring.errors import count_errors
    from asr.corpus.scoring.thresholds import threshold_table
    from asr.corpus.scoring.transcripts import (
        comparable,
        read_hypotheses,
        read_references,
    )
    from asr.grammar.transcripts import digits_alone

    if [reference, *hypotheses].count("-") > 1:
        raise ConfigError("'-' is given twice, but standard input can be read only once")
    said = read_references(reference, encoding=encoding, pattern=pattern, digits=digits)
    grouping = reference_grouping(reference, said, by_speaker, encoding=encoding, pattern=pattern)
    systems = []
    for name in hypotheses:
        heard, confidences = read_hypotheses(
            name, said, encoding=encoding, pattern=pattern, digits=digits
        )
        if digits:
            expected, found = comparable(digits_alone(said), digits_alone(heard))
        else:
            expected, found = comparable(said, heard)
        figures: dict[str, Any] = {"missing": len(said) - len(heard)}
        if confidences:
            figures["thresholds"] = threshold_table(expected, found, confidences)
        systems.append(ScoredSystem(name, count_errors(expected, found, grouping), figures))
    record = score_record(reference, systems)
    console.write(json.dumps(record, indent=1) + "\n" if as_json else score_tables(record))
