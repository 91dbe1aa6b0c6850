"""Looking up extractors, built in or users' own, by the name that `features.kind` gives."""

from importlib import import_module
from typing import Any

from asr.features.config import FeatureConfig
from asr.features.extractor import Extractor, Saved
from asr.features.plugins.registration import registered_plugins
from asr.support.errors import ConfigError, suggest

# Imported on demand, since each brings its own kernels.
_BUILT_IN = {
    "lpc": "linear_prediction.lpc:Lpc",
    "lpcc": "linear_prediction.lpc:Lpcc",
    "le-lpcc": "linear_prediction.lple:LeLpcc",
    "mfcc": "filter_bank.mfcc:Mfcc",
    "plp": "filter_bank.plp:Plp",
    "neural": "network.extractor:NetworkExtractor",
    "whisper": "whisper.extractor:WhisperExtractor",
}
_PLUGIN = "plugins.extractor:PluginExtractor"


def extractor_type(kind: str, is_plugin: bool | None = None) -> type[Extractor[Any]]:
    """Return the extractor class that `kind` names.

    A plugin comes before a built-in extractor of the same name, unless `is_plugin` says which.
    """
    plugins = registered_plugins()
    if is_plugin is None:
        is_plugin = kind in plugins
    if kind not in (plugins if is_plugin else _BUILT_IN):
        remedy = "name the file that registers your own in ASR_PLUGINS"
        if is_plugin:
            raise ConfigError(f"the model's front end '{kind}' is not registered; {remedy}")
        others = suggest(kind, {*_BUILT_IN, *plugins})
        raise ConfigError(f"features.kind: no front end is called '{kind}' ({remedy}); {others}")
    module, _, name = (_PLUGIN if is_plugin else _BUILT_IN[kind]).partition(":")
    return getattr(import_module(f"asr.features.{module}"), name)


def can_be_pretrained(kind: str) -> bool:
    """Say whether `kind` is a built-in extractor whose weights a `pretraining` section can make."""
    return kind in _BUILT_IN and extractor_type(kind, is_plugin=False).can_be_pretrained


def make_extractor(config: FeatureConfig) -> Extractor[Any]:
    """Make the extractor that `config` names, with nothing loaded yet."""
    kind = extractor_type(config.kind)
    if config.options and "options" not in kind.config_type.model_fields:
        raise ConfigError(
            f"features.options is for your own front ends; '{config.kind}' takes none"
        )
    if kind.fixed_hop_ms not in (None, config.hop_ms):
        raise ConfigError(
            f"features.hop_ms: the {config.kind} front end has a hop of {kind.fixed_hop_ms:g}; "
            "set that"
        )
    return kind(config)


def restore_extractor(config: FeatureConfig, saved: Saved) -> Extractor[Any]:
    """Rebuild and load the extractor of a stored model.

    It is a plugin only if it was saved as one, whatever is registered now.
    """
    return extractor_type(config.kind, "plugin" in saved.record).restore(config, saved).load()
