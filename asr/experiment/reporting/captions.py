"""The sentences that say what a run was, and what it found. They are made from the run itself."""

from collections.abc import Iterable, Mapping

from asr.corpus.config import CorpusConfig
from asr.corpus.scoring.matched_pairs import PairedTests
from asr.corpus.scoring.significance import LEVEL
from asr.experiment.reporting.labels import value_label
from asr.experiment.reporting.notes import name_rows
from asr.experiment.results import Results, Row
from asr.support.wording import counted


def describe_run(results: Results) -> str:
    """Say which front ends and kinds of training were tested, on what, and at which length."""
    rows = results.rows
    front_ends = _listed(value_label("features", row.cell.system.features.kind) for row in rows)
    trained = [stage for stage in results.stages if stage in ("MLE", "MSE")]
    training = f" with {_listed(trained)} training" if trained else ""
    corpora = _listed(_corpus_name(row.cell.corpus) for row in rows)
    rates = "Accuracy" if results.isolated else "Word error and string accuracy"
    sentences = [f"{rates} of {front_ends} features{training}, on {corpora}."]
    sentences += _if_all_agree(_test_set(row, results.isolated) for row in rows)
    sentences += _if_all_agree(_training_noise(row.cell.corpus) for row in rows)
    if not results.isolated:
        sentences += _if_all_agree(map(_length, rows))
    return " ".join(sentences)


def training_verdict(results: Results) -> list[str]:
    """Say where MSE differed significantly from MLE, if any row has both."""
    tests = {row.number: row.mle_against_mse for row in results.rows if row.mle_against_mse}
    return _verdict("Against MLE, MSE", tests, results.isolated)


def rows_verdict(results: Results) -> list[str]:
    """Say which rows differed significantly, at their last stage, from the first on their data."""
    tests = {}
    for row in results.rows:
        first = results.against_first(row, row.last_stage)
        if first:
            tests[row.number] = first.tests
    return _verdict('Against the row under "vs", the last stage', tests, results.isolated)


def _verdict(subject: str, tests: Mapping[int, PairedTests], isolated: bool) -> list[str]:
    if not tests:
        return []
    by_words = {}
    by_strings = {}
    for number, (strings, words) in tests.items():
        if words.p_value < LEVEL:
            by_words[number] = words.second_errors < words.first_errors
        if strings.p_value < LEVEL:
            by_strings[number] = strings.only_second > strings.only_first
    if isolated:
        return [f"{subject} {_finding('accuracy', by_strings)} (at the 5% level)."]
    return [
        f"{subject} {_finding('word error', by_words)} (at the 5% level).",
        f"It {_finding('string accuracy', by_strings)}.",
    ]


def _finding(rate: str, is_better: Mapping[int, bool]) -> str:
    """Say in which rows a rate was significantly better, and in which it was worse."""
    parts = []
    for word, wanted in ("better", True), ("worse", False):
        numbers = [number for number, better in is_better.items() if better == wanted]
        if numbers:
            parts.append(f"{word} in {name_rows(numbers)}")
    if not parts:
        return f"makes no significant difference to {rate}"
    return f"makes {rate} significantly {', and '.join(parts)}"


def _corpus_name(corpus: CorpusConfig) -> str:
    own = corpus.path.resolve().stem if corpus.path else ""
    if corpus.name == "own-strings":
        return f"strings that are spliced from the words of {own}"
    names = [corpus.name or own, *map(_corpus_name, corpus.include)]
    return _listed(filter(None, names))


def _test_set(row: Row, isolated: bool) -> str:
    stage = row.final
    tested = counted(len(stage.decoded), "recording" if isolated else "string")
    speakers = {item.utterance.speaker for item in stage.decoded.values()}
    by = f" by {counted(len(speakers), 'speaker')}" if all(speakers) else ""
    folds = f", in {len(stage.models)} folds" if len(stage.models) > 1 else ""
    return f"Each row is tested on {tested}{by}{folds}."


def _training_noise(corpus: CorpusConfig) -> str:
    if corpus.snr_db is not None:
        return f"All the speech has white noise at {corpus.snr_db:g} dB."
    levels = ["clean" if level is None else f"{level:g} dB" for level in corpus.train_snr_db]
    return f"The training speech is in equal parts {_listed(levels)}." if levels else ""


def _length(row: Row) -> str:
    decode = row.cell.system.decode
    if decode.grammar:
        return "Decoding is under a grammar."
    if decode.length == "reference":
        return "The length of each string is known."
    return "The length of the strings is free." if decode.length is None else ""


def _if_all_agree(sentences: Iterable[str]) -> list[str]:
    distinct = set(sentences)
    return list(filter(None, distinct)) if len(distinct) == 1 else []


def _listed(names: Iterable[str]) -> str:
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last
