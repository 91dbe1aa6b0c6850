"""Looking up extractors, built in or users' own, by the name that `features.kind` gives."""

from importlib import import_module
from typing import Any

from asr.features.built_in import BUILT_IN
from asr.features.config import FeatureConfig
from asr.features.extractor import Extractor, Saved
from asr.features.plugins.registration import registered_plugins
from asr.support.errors import ConfigError, suggest

_PLUGIN = "plugins.extractor:PluginExtractor"
_REMEDY = "name the file that registers your own in ASR_PLUGINS"


def extractor_type(kind: str) -> type[Extractor[Any]]:
    """Return the extractor class that `kind` names."""
    plugins = registered_plugins()
    if kind not in BUILT_IN and kind not in plugins:
        others = suggest(kind, {*BUILT_IN, *plugins})
        raise ConfigError(f"features.kind: no front end is called '{kind}' ({_REMEDY}); {others}")
    module, _, name = BUILT_IN.get(kind, _PLUGIN).partition(":")
    return getattr(import_module(f"asr.features.{module}"), name)


def can_be_pretrained(kind: str) -> bool:
    """Say whether `kind` is a built-in extractor whose weights a `pretraining` section can make."""
    return kind in BUILT_IN and extractor_type(kind).can_be_pretrained


def make_extractor(config: FeatureConfig) -> Extractor[Any]:
    """Make the extractor that `config` names, with nothing loaded yet."""
    chosen = extractor_type(config.kind)
    if config.options and "options" not in chosen.config_type.model_fields:
        raise ConfigError(
            f"features.options is for your own front ends; '{config.kind}' takes none"
        )
    if chosen.fixed_hop_ms not in (None, config.hop_ms):
        raise ConfigError(
            f"features.hop_ms: the {config.kind} front end has a hop of {chosen.fixed_hop_ms:g}; "
            "set that"
        )
    return chosen(config)


def restore_extractor(config: FeatureConfig, saved: Saved) -> Extractor[Any]:
    """Rebuild and load the extractor of a stored model."""
    if config.kind not in BUILT_IN and config.kind not in registered_plugins():
        raise ConfigError(f"the model's front end '{config.kind}' is not registered; {_REMEDY}")
    return extractor_type(config.kind).restore(config, saved).load()
