"""Running `asr serve` as a command, and looking at its processes through Linux's /proc."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def served(*flags, model="english-digits", **options):
    """The server's process, which leads a group of its own, and its address."""
    command = [sys.executable, "-m", "asr", "serve", "--model", model, "--port", "0", *flags]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, process_group=0, **options
    ) as server:
        try:
            found = (re.search(r"ws://[\d.:]+", line) for line in server.stderr)
            yield server, next(filter(None, found))[0]
        finally:
            server.kill()


def read(process, name):
    with suppress(OSError):
        return Path(f"/proc/{process}/{name}").read_text()
    return ""


def children(process):
    numbers = (int(each.name) for each in Path("/proc").glob("[0-9]*"))
    return [number for number in numbers if f"PPid:\t{process}\n" in read(number, "status")]


def descendants(process):
    return [each for child in children(process) for each in (child, *descendants(child))]


def comes_true(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.1)
    return False


def has_ended(process):
    return comes_true(lambda: not read(process, "cmdline"))
