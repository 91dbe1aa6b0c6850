"""`asr clear-cache`: removing cached downloads and stages."""

import math
from typing import Annotated

from typer import Option

from asr.cli import console
from asr.support.errors import ConfigError
from asr.support.wording import counted, megabytes


def clear_cache(
    older_than: Annotated[
        float,
        Option(
            metavar="DAYS",
            show_default=False,
            help="Remove only what has not been used for this many days.",
        ),
    ] = 0,
) -> None:
    """Remove cached downloads and stages."""
    from asr.support.storage.cache import StageCache, default_cache_folder, size_in_bytes

    if not 0 <= older_than < math.inf:
        raise ConfigError(f"--older-than is a number of days, as in 30, not {older_than:g}")
    folder = default_cache_folder()
    stages, size = StageCache(folder).clear(older_than * 24 * 3600)
    console.write_fields(
        {
            "cache": str(folder),
            "removed": f"{counted(stages, 'stage')}, {megabytes(size)}",
            "left": megabytes(size_in_bytes(folder)),
        }
    )
