"""The config of a system: everything that decides what a model is and how it is trained."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import model_validator

from asr.corpus.vocabulary import VocabularyConfig, make_vocabulary
from asr.features.registry import can_be_pretrained
from asr.features.settings import PATH_KEYS as FEATURE_PATH_KEYS
from asr.features.settings import chosen_keys, fitted_to_extractor, read_feature_settings
from asr.grammar.grammar import checked_grammar
from asr.grammar.rules import parse_rules, words_of
from asr.pretraining.config import PretrainingConfig, ScenesConfig
from asr.recognizer.base import Recognizer
from asr.support.config import BLANKS, merge
from asr.support.errors import ConfigError
from asr.support.shipped import find_config, is_shipped, shipped_models
from asr.support.yaml_files import read_extending, read_yaml
from asr.training.config import MseConfig, TrainingConfig

# In a file, these start from its folder.
PATH_KEYS = (
    "augment.noise",
    "scenes.noise",
    "pretraining.noise",
    "pretraining.teacher",
    "lexicon.words",
    "lexicon.on_request",
    "lexicon.phones",
    *(f"features.{key}" for key in FEATURE_PATH_KEYS),
)
_SETTLED = ("features", "pretraining", "lexicon", "model", "mle")  # by a model that is refined


class SystemConfig(TrainingConfig):
    """The config of a whole system, with every section. docs/config.md explains each key."""

    pretraining: PretrainingConfig | None = None
    scenes: ScenesConfig | None = None

    def settings_to_share(self) -> dict[str, Any]:
        settings = super().settings_to_share()
        if self.scenes:
            settings["scenes"]["noise"] = [each.name for each in self.scenes.noise]
        if self.pretraining:
            teacher = self.pretraining.teacher
            settings["pretraining"]["noise"] = [each.name for each in self.pretraining.noise]
            settings["pretraining"]["teacher"] = teacher and Path(teacher).name
        return settings

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        features = self.features
        if self.pretraining and not (self.model.kind == "hmm" and can_be_pretrained(features.kind)):
            raise ValueError(
                "pretraining is for HMMs on the neural front end; set system to neural"
            )
        if self.pretraining and features.network:
            raise ValueError("pretraining makes a new network; drop it, or features.network")
        if self.lexicon and (self.model.kind != "hmm" or self.hmm.context_states):
            raise ValueError("lexicon is for HMMs with no heads and tails; drop one of the two")
        if self.lexicon and features.lda and features.lda.context:
            raise ValueError("lexicon: a phone's mean is of one frame; set features.lda.context=0")
        if self.lexicon and self.decode.language_model != "uniform":
            raise ValueError("lexicon: its words have no counts; set decode.language_model=uniform")
        if self.lexicon and self.lexicon.penalty and not self.decode.language_weight:
            raise ValueError("lexicon.penalty is a weight of words; raise decode.language_weight")
        if "penalties" in self.mse.update and self.decode.aside_penalty:
            raise ValueError("mse.update cannot learn penalties beside decode.aside_penalty")
        if self.lexicon and self.lexicon.train_phones and not self.scenes:
            raise ValueError("lexicon.train_phones needs scenes; start from the system phones")
        return self


def system_of(recognizer: Recognizer) -> SystemConfig:
    """Return the whole system config of a trained or loaded recogniser, which reads only part."""
    assert isinstance(recognizer.config, SystemConfig)
    return recognizer.config


def load_system(
    name: str | Path, *layers: Mapping[str, Any] | None, beside: Path | None = None
) -> SystemConfig:
    """Load the config of a shipped system or a YAML file, and apply layers of overrides in order.

    Paths in the overrides are tried from the folder `beside` first.
    """
    draft = _read_system(name, beside, ())
    for layer in layers:
        draft = _apply(draft, layer or {}, beside)
    config = SystemConfig.parse(draft.settings, str(name))
    _check_size_of_rules(config.model)
    return config.model_copy(
        update={"features": fitted_to_extractor(config.features, draft.chosen)}
    )


def training_config(
    system: str | Path | None, overrides: Mapping[str, Any] | None, start: Recognizer | None
) -> SystemConfig:
    """Load the config for training: `system`, or by default the baseline or that of `start`."""
    if start:
        return _refinement_config(start, system, overrides)
    return load_system("baseline" if system is None else system, overrides)


def _refinement_config(
    start: Recognizer, system: str | Path | None, overrides: Mapping[str, Any] | None
) -> SystemConfig:
    """Build the config for refining `start` by MSE.

    The sections that made `start` are kept, and the others are taken from `system`, if given.
    """
    if start.config.model.kind != "hmm":
        raise ConfigError(f"a '{start.config.model.kind}' model cannot be refined; use HMMs")
    base = system_of(start)
    if system is not None:
        base = load_system(system).model_copy(update={key: getattr(base, key) for key in _SETTLED})
    elif not base.mse.epochs:  # it stopped after MLE, and is now to go on
        epochs = MseConfig().epochs
        base = base.model_copy(update={"mse": base.mse.model_copy(update={"epochs": epochs})})
    config = changed_system(base, overrides or {})
    for key in _SETTLED:
        if getattr(config, key) != getattr(base, key):
            raise ConfigError(f"{key}: the model to start from has settled this; leave it out")
    if config.decode.language_model != start.config.decode.language_model:
        raise ConfigError(
            "decode.language_model: the model to start from has settled this; set it to "
            + start.config.decode.language_model
        )
    return config


def changed_system(config: SystemConfig, overrides: Mapping[str, Any]) -> SystemConfig:
    """Return a copy of `config` with the overrides applied."""
    draft = _apply(_Draft(config.model_dump(), set()), overrides, None)
    return SystemConfig.parse(draft.settings, "the overrides")


def _check_size_of_rules(model: VocabularyConfig) -> None:
    """Compile the rules with all their words, so that any that are too large are refused now."""
    rules = getattr(model, "number_rules", None)
    if rules:
        numerals = model.numerals or {digit: digit for digit in "0123456789"}
        words = model.vocabulary or sorted({*numerals, *words_of(parse_rules(rules))})
        checked_grammar(make_vocabulary(tuple(words), numerals, model))


class _Draft(NamedTuple):
    """A system's `settings` before validation.

    `chosen` are the keys of `features` that the user set, as opposed to a shipped file.
    """

    settings: dict[str, Any]
    chosen: set[str]


def _read_system(name: str | Path, beside: Path | None, seen: tuple[Path, ...]) -> _Draft:
    path = find_config("system", name, beside).resolve()
    own, parent = read_extending(path, seen, "system")
    if not (own or parent):
        raise ConfigError(f"{path}: nothing is set; start with a line such as 'extends: baseline'")
    base = _read_system(parent, path.parent, (*seen, path)) if parent else _Draft({}, set())
    draft = _apply(base, own, path.parent)
    return draft._replace(chosen=set()) if is_shipped(path) else draft


def _apply(draft: _Draft, layer: Mapping[str, Any], beside: Path | None) -> _Draft:
    """Apply one layer of overrides to a draft.

    `features: NAME` replaces the whole section, before the layer's other keys change it.
    """
    settings, chosen = draft
    changes = dict(layer)
    if isinstance(changes.get("features"), str | Path):
        front_end, chosen = read_feature_settings(changes.pop("features"), beside)
        settings = settings | {"features": front_end}
    merged = merge(settings, changes)
    sections = merge({}, changes)
    model = sections.get("model")
    if isinstance(model, Mapping) and "number_rules" in model:
        # Classes follow one another in order, so new rules replace the old and do not merge.
        merged["model"]["number_rules"] = _number_rules(model["number_rules"], beside)
    if beside:
        merged = merge(merged, _paths_beside(sections, beside))
    return _Draft(merged, chosen | chosen_keys(sections.get("features")))


def _number_rules(given: Any, beside: Path | None) -> Any:
    """Load the rules that a language or a file names, for the model to keep. Others pass as is."""
    if isinstance(given, str | Path) and str(given).lower() not in BLANKS:
        path = find_config("language", given, beside)
        rules = read_yaml(path)
        if not rules:
            raise ConfigError(f"{path}: there are no rules in it; write as 'number: [ten = 10]'")
        return rules
    return given


def is_built_in_name(key: str, value: object) -> bool:
    """Return whether the value of one of the `PATH_KEYS` names something of the toolkit's own.

    It is then no path, even if the user has a folder that is called `digits`.
    """
    if key in ("lexicon.words", "lexicon.on_request"):
        from asr.grammar.lexicon.word_sets import SETS  # which opening a model should not load

        return value in SETS
    return key == "pretraining.teacher" and value in shipped_models()


def _paths_beside(sections: Mapping[str, Any], beside: Path) -> dict[str, Any]:
    """Resolve those of the `PATH_KEYS` that `sections` set against the folder `beside`."""
    paths = {}
    for key in PATH_KEYS:
        section, _, name = key.partition(".")
        given = sections.get(section)
        if isinstance(given, Mapping) and name in given:
            paths[key] = _resolved(key, given[name], beside)
    return paths


def _resolved(key: str, path: Any, beside: Path) -> Any:
    """Resolve a path, or each of a list, against the folder `beside` if it is found there."""
    if isinstance(path, list):
        return [_resolved(key, each, beside) for each in path]
    if not isinstance(path, str) or not path or is_built_in_name(key, path):
        return path
    found = beside / path
    return str(found.resolve()) if found.exists() else path
