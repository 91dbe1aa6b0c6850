"""Other people's weights, from the Hugging Face hub and into its usual cache."""

import logging
from importlib import import_module
from pathlib import Path
from typing import Any

from asr.support.errors import ConfigError, Unavailable

_log = logging.getLogger(__name__)


def import_extra(library: str, extra: str, user: str) -> Any:
    """A library that one of the toolkit's extras brings. `user` is what needs it."""
    try:
        return import_module(library)
    except ImportError:
        raise Unavailable(
            f"{user} needs the extra '{extra}'; install 'digit-asr[{extra}]'"
        ) from None


def fetch_from_hub(model: str, file: str, remedy: str) -> Path:
    """From the cache if it is there, so that only the first use needs a network."""
    hub = import_extra("huggingface_hub", "whisper", f"downloading {model}")
    errors = import_module("huggingface_hub.utils")
    try:
        if isinstance(cached := hub.try_to_load_from_cache(model, file), str):
            return Path(cached)
        if file.endswith((".safetensors", ".onnx")):
            _log.info("downloading %s from the Hugging Face hub; later runs reuse it", model)
        return Path(hub.hf_hub_download(model, file))
    except errors.LocalEntryNotFoundError:
        cause = "the hub cannot be reached, or refuses it"
    except (errors.RepositoryNotFoundError, errors.EntryNotFoundError, errors.HFValidationError):
        raise ConfigError(
            f"'{model}' is no folder, and the Hugging Face hub has no such model with {file}; "
            f"check the name, or {remedy}"
        ) from None
    except Exception as error:  # the hub's versions raise those of different HTTP libraries
        cause = f"{type(error).__name__}: {error!s:.100}"
    raise Unavailable(
        f"'{model}' could not be downloaded ({cause}); try again with a network, or {remedy}"
    )
