"""The models that a server holds, and which of them a client's `language` picks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from asr.grammar.lexicon.languages import find_language
from asr.recognizer.base import Recognizer
from asr.support.errors import ConfigError


class ServedModel(NamedTuple):
    """A recogniser, its name, and its `language` if that is known, as in de, fr-BE or ta+en."""

    recognizer: Recognizer
    name: str = "digit-asr"
    language: str | None = None


class ServedModels:
    """A server's models. The first is the default, for a client that names no language.

    Making one raises ConfigError if two have the same language, since no client could pick both.
    """

    def __init__(self, models: Iterable[ServedModel]) -> None:
        self._models = tuple(models)
        self.default = self._models[0]
        seen = set()
        for each in self._models:
            tags = _tags(each.language or "")
            if tags in seen:
                raise ConfigError(f"two models have the language '{each.language}'; drop one")
            seen.add(tags)

    def __iter__(self) -> Iterator[ServedModel]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)

    def pick(self, language: str | None) -> ServedModel:
        """Return the model that best fits a language. Raises ConfigError if none hears it.

        A model of unknown language takes what the others lack, since it may be of that language.
        """
        tags = _tags(language or "")
        if not tags:
            return self.default
        fitting = []
        for each in self._models:
            if _languages(tags) <= _languages(_tags(each.language or "")):
                fitting.append(each)
        if fitting:
            return min(fitting, key=lambda each: _distance(tags, _tags(each.language or "")))
        for each in self._models:
            if each.language is None:
                return each
        held = ", ".join(str(each.language) for each in self._models)
        raise ConfigError(f"this server has no language {language!r:.40}; choose from {held}")


def _tags(code: str) -> frozenset[str]:
    """Split a code such as ta+en_IN into tags in one spelling: ta and en-in."""
    tags = code.lower().replace("_", "-").split("+")
    return frozenset(tag.strip() for tag in tags if tag.strip())


def _languages(tags: frozenset[str]) -> set[str]:
    return set(map(_language, tags))


def _language(tag: str) -> str:
    """Return a tag's language without its region: de for de-at, and yue for zh-hk."""
    try:
        code = find_language(tag).code
    except ConfigError:
        code = tag
    return code.split("-")[0]


def _distance(asked: frozenset[str], held: frozenset[str]) -> tuple[int, int, int]:
    """Rank a model that hears all the `asked` languages. The least is the best fit.

    Fewer languages come first, then the region that was asked for, then no region.
    """
    other_regions = [tag for tag in held - asked if "-" in tag]
    return len(held), len(asked - held), len(other_regions)
