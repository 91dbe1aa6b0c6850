"""Downloading pretrained weights from the Hugging Face hub into its usual cache."""

import functools
import logging
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from asr.support.errors import ConfigError, Unavailable

_log = logging.getLogger(__name__)


def import_extra(library: str, extra: str, user: str) -> Any:
    """Import an optional `library`, or raise an error that says that `user` needs the `extra`."""
    try:
        return import_module(library)
    except ImportError:
        raise Unavailable(
            f"{user} needs the extra '{extra}'; install 'digit-asr[{extra}]'"
        ) from None


class NotOnHub(ConfigError):
    """The error when the hub has no such model, or the model has no such file."""


def fetch_from_hub(
    model: str, file: str, remedy: str, revision: str | None = None, afresh: bool = False
) -> Path:
    """Return the local path of a hub model's file, downloading it only if it is not cached.

    Only the first use needs a network. The file is that of `revision` if the hub offers it, and
    else the latest, which may be all that a mirror has. With `afresh`, the cached copy is replaced.
    """
    hub = import_extra("huggingface_hub", "whisper", f"downloading {model}")
    revisions = [revision, None] if revision else [None]
    try:
        for each in () if afresh else revisions:
            if isinstance(cached := hub.try_to_load_from_cache(model, file, revision=each), str):
                return Path(cached)
        if file.endswith((".safetensors", ".onnx")):
            _log.info("downloading %s from the Hugging Face hub; later runs reuse it", model)
        download = functools.partial(hub.hf_hub_download, model, file, force_download=afresh)
        with suppress(Exception):  # any other failure recurs below, and is reported
            if revision:
                return Path(download(revision=revision))
        return Path(download())
    except Exception as error:  # the hub's versions raise those of different HTTP libraries
        raise _explained(error, model, file, remedy) from None


def is_cached(model: str, file: str) -> bool:
    """Return whether a file of a model's latest revision has been downloaded."""
    hub = import_extra("huggingface_hub", "whisper", f"downloading {model}")
    with suppress(ValueError):
        return isinstance(hub.try_to_load_from_cache(model, file), str)
    return False


def _explained(error: Exception, model: str, file: str, remedy: str) -> ConfigError:
    hub, errors = import_module("huggingface_hub"), import_module("huggingface_hub.utils")
    responses = (getattr(each, "response", None) for each in (error, error.__cause__))
    statuses = [getattr(each, "status_code", None) for each in responses]
    if isinstance(error, errors.GatedRepoError):
        return Unavailable(
            f"'{model}' is gated; accept its terms on the Hugging Face hub and set HF_TOKEN to a "
            f"token of that account, or {remedy}"
        )
    if 401 in statuses and hub.get_token():
        return Unavailable(
            f"the Hugging Face hub refuses your token, so '{model}' was not downloaded; correct or "
            "unset HF_TOKEN, or log in to the hub again"
        )
    missing = errors.RepositoryNotFoundError, errors.EntryNotFoundError, errors.HFValidationError
    if isinstance(error, errors.LocalEntryNotFoundError):
        cause = "the hub cannot be reached, or refuses it"
    elif isinstance(error, missing):
        return NotOnHub(
            f"'{model}' is no folder, and the Hugging Face hub has no such model with {file}; "
            f"check the name, or {remedy}"
        )
    else:
        cause = f"{type(error).__name__}: {error!s:.100}"
    return Unavailable(
        f"'{model}' could not be downloaded ({cause}); try again with a network, or {remedy}"
    )
