"""Downloading pretrained weights from the Hugging Face hub into its usual cache."""

import logging
from contextlib import suppress
from pathlib import Path

from asr.support.errors import ConfigError, Unavailable

_log = logging.getLogger(__name__)


class NotOnHub(ConfigError):
    """The error when the hub has no such model, or the model has no such file."""


def fetch_from_hub(
    model: str, file: str, remedy: str, revision: str | None = None, afresh: bool = False
) -> Path:
    """Return the local path of a hub model's file, downloading it only if it is not cached.

    Only the first use needs a network. The file is that of `revision` if the hub offers it, and
    else the latest, which may be all that a mirror has. With `afresh`, the cached copy is replaced.
    """
    import huggingface_hub as hub

    revisions = [revision, None] if revision else [None]
    try:
        if not afresh:
            for each in revisions:
                cached = hub.try_to_load_from_cache(model, file, revision=each)
                if isinstance(cached, str):
                    return Path(cached)
        if not _is_offered(model, file, revision):
            revision = None
        if file.endswith((".safetensors", ".onnx")):
            _log.info("downloading %s from the Hugging Face hub; later runs reuse it", model)
        # On a terminal, the library draws a progress bar.
        return Path(hub.hf_hub_download(model, file, revision=revision, force_download=afresh))
    except Exception as error:  # the hub's versions raise those of different HTTP libraries
        raise _explained(error, model, file, remedy) from None


def is_cached(model: str, file: str) -> bool:
    """Return whether a file of a model's latest revision has been downloaded."""
    import huggingface_hub as hub

    with suppress(ValueError):
        return isinstance(hub.try_to_load_from_cache(model, file), str)
    return False


def _is_offered(model: str, file: str, revision: str | None) -> bool:
    """Ask the hub whether it has a file at `revision`.

    With no network this raises at once, where a download would keep trying for half a minute.
    """
    import huggingface_hub as hub
    from huggingface_hub.errors import HfHubHTTPError

    try:
        hub.get_hf_file_metadata(hub.hf_hub_url(model, file, revision=revision))
    except HfHubHTTPError:
        return False
    return True


def _explained(error: Exception, model: str, file: str, remedy: str) -> ConfigError:
    import huggingface_hub as hub
    from huggingface_hub import errors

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
    if isinstance(error, errors.LocalEntryNotFoundError | errors.OfflineModeIsEnabled):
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
