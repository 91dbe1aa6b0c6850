"""`asr info`: describing a model or the installation."""

from typing import Annotated

from typer import Argument

from asr.cli import console
from asr.support.version import VERSION
from asr.support.wording import megabytes


def info(
    model: Annotated[
        str | None,
        Argument(metavar="[MODEL]", help="A model file, english-digits or english-numbers."),
    ] = None,
) -> None:
    """Describe a model, or else what is installed."""
    console.write_fields(_installation() if model is None else _model(model))


def _model(name: str) -> dict[str, str]:
    from asr.cli.inputs import choose_recognizer

    model = choose_recognizer(name)
    by_digit = sorted(model.vocabulary.numerals.items(), key=lambda pair: pair[1])
    digits = " ".join(f"{word}={digit}" for word, digit in by_digit)
    return {"model": name, **model.describe(), "digits": digits or "none"}


def _installation() -> dict[str, str]:
    from asr.corpus.config import CORPUS_NAMES
    from asr.support.shipped import DEFAULT_MODEL, recipe_summaries, shipped_models, shipped_names
    from asr.support.storage.cache import default_cache_folder, size_in_bytes

    cache = default_cache_folder()
    return {
        "version": VERSION,
        "recipes": "for 'asr run', each with what it shows and what it needs",
        **{f"  {name}": summary for name, summary in recipe_summaries().items()},
        "systems": " ".join(shipped_names("system")),
        "front ends": " ".join(shipped_names("front end")),
        "corpora": " ".join(CORPUS_NAMES),
        "default model": f"{DEFAULT_MODEL.stem} ({DEFAULT_MODEL})",
        "models": " ".join(shipped_models()),
        **_languages(),
        "cache": f"{cache} ({megabytes(size_in_bytes(cache))}; set ASR_CACHE to move it, "
        "or run 'asr clear-cache')",
    }


def _languages() -> dict[str, str]:
    """List the languages in groups that have the same sets of words, with the fullest first."""
    from asr.grammar.lexicon.languages import all_languages, sets_of

    groups: dict[tuple[str, ...], list[str]] = {}
    measured = []
    for language in all_languages():
        label = f"{language.code} ({language.name})"
        groups.setdefault(tuple(sets_of(language)), []).append(label)
        if language.is_measured:
            measured.append(label)
    names = ", ".join(measured)
    fields = {"languages": f"measured on real speech: {names}; the rest are not measured"}
    fields["sets of words"] = "for --words, each with the languages that have just those"
    for sets in sorted(groups, key=len, reverse=True):
        fields[f"  {' '.join(sets) or 'none'}"] = ", ".join(groups[sets])
    return fields
