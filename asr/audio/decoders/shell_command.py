"""Running a shell command that prints audio, as in a Kaldi `wav.scp`."""

import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from asr.support.errors import DataError

# With these, a command may read files that it does not name.
_INDIRECT = re.compile(r"[$`*?\[{~]|\bcd\s")
_OUTPUT_FILE = re.compile(r""">>?\s*(?:'[^']*'|"[^"]*"|[^\s;|&)]+)""")


@contextmanager
def command_output(command: str, name: object) -> Iterator[BinaryIO]:
    """Run a shell command, and yield a temporary file that holds its standard output."""
    with tempfile.TemporaryFile(prefix="asr-") as output:
        run = subprocess.run(
            command, shell=True, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE
        )
        if run.returncode:
            raise DataError(
                f"{name}: the command ended with status {run.returncode} "
                f"({last_line(run.stderr)}); mend it in wav.scp"
            )
        yield output


def named_inputs(command: str) -> list[Path]:
    """List the existing files that a shell command names, or none if it plainly may read others."""
    command = os.path.expandvars(command)
    if _INDIRECT.search(command):
        return []
    lexer = shlex.shlex(_OUTPUT_FILE.sub(" ", command), posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    try:
        words = list(lexer)
    except ValueError:
        return []
    # A word may be `--option=FILE`, `FILE:OFFSET`, or a whole command in quotation marks.
    names = {*words, *(piece for word in words for piece in re.split(r"[\s=:,|'\"]", word))}
    # A bare word, like the "wav" of "-t wav", is a folder's name only by chance.
    if any(map(os.path.isdir, (name for name in names if "/" in name))):
        return []
    return sorted(map(Path, filter(os.path.isfile, names)))


def last_line(messages: bytes) -> str:
    """Return the last line of a program's error output, cut to 200 characters."""
    lines = messages.decode(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines else "no message"
