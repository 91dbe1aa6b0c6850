"""Scoring with NIST's own program."""

import re
import shutil
import subprocess

import pytest

needs_sclite = pytest.mark.skipif(not shutil.which("sctk"), reason="needs Debian's sctk")


def sclite(folder, reference, hypothesis, *options):
    """Words, correct, substitutions, deletions and insertions; and the whole summary line."""
    call = ["sctk", "sclite"]
    for flag, (kind, text) in {"-r": reference, "-h": hypothesis}.items():
        (folder / flag[1]).write_text(text)
        call += [flag, flag[1], kind]
    call += [*options, "-o", "rsum", "stdout"]
    out = subprocess.run(call, cwd=folder, capture_output=True, text=True, check=True).stdout
    figures = re.findall(r"-?[\d.]+", next(line for line in out.splitlines() if "| Sum" in line))
    return [int(figure) for figure in figures[1:6]], figures
