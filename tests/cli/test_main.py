"""What only a real process shows: imports, signals, pipes and locales."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from asr import __version__
from asr.cli.app import app

ASR = [sys.executable, "-m", "asr"]
DECODE = ["decode", "call.wav", "--model", "m.asr"]

STUCK_FRONT_END = """
import sys, threading, asr

@asr.register_front_end("stuck")
def stuck(frames, config):
    if threading.current_thread() is threading.main_thread():
        return frames
    sys.stdout.write("working\\n")
    sys.stdout.flush()
    threading.Event().wait()
"""


def imported_by(arguments):
    call = [sys.executable, "-X", "importtime", *ASR[1:], *arguments]
    listing = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in listing.splitlines()}


def test_help_loads_no_heavy_library():
    modules = imported_by(["--help"])
    assert "typer" in modules
    assert not modules & {"numpy", "pydantic", "rich", "yaml"}


def test_decoding_loads_only_what_it_needs(home):
    modules = imported_by(DECODE)
    assert "numba" in modules
    unwanted = "scipy.signal scipy.stats sklearn hmmlearn matplotlib pooch jinja2 rich kaldiio"
    assert not modules & set(unwanted.split())


def test_results_are_utf8_in_any_locale(home):
    Path("list.csv").write_text("id,audio\nஅழைப்பு,call.wav\n", encoding="utf-8")
    env = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    done = subprocess.run([*ASR, *DECODE, "list.csv", "--digits"], capture_output=True, env=env)
    assert done.stdout.decode() == "call.wav 213\nஅழைப்பு 213\n"


def test_a_closed_pipe_ends_quietly(home):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*ASR, *DECODE, "data"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_gets_one_line():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run([*ASR, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert re.fullmatch(r"asr: error: standard output: .*\n", done.stderr)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_does_not_wait_for_workers_and_leaves_no_draft(home, number):
    Path("stuck.py").write_text(STUCK_FRONT_END)
    with subprocess.Popen(
        [*ASR, "features", "data", "--config", "stuck", "--jobs", "2", "--out", "out/f.npz"],
        env=os.environ | {"ASR_PLUGINS": "stuck.py"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"working\n"
            process.send_signal(number)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 128 + number
    assert err.endswith(b"asr: interrupted\n") == (number == signal.SIGINT)
    assert b"Traceback" not in err
    assert not list(Path("out").iterdir())


def test_version_and_usage_errors(asr):
    assert asr("--version") == (0, f"digit-asr {__version__}\n", "")
    status, out, err = asr("decode", "call.wav", "--format", "[/]")
    assert (status, out) == (2, "")
    assert "'[/]'" in err


def test_messages_hold_no_control_characters(asr):
    assert "gone\\x1b[2J\\n.wav: no such" in asr("decode", "gone\x1b[2J\n.wav").err


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_every_flag_is_in_the_manual(asr, name):
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    status, out, _ = asr(name, "--help")
    assert status == 0
    assert re.search(rf"^## (asr \S+ and )?asr {name}\b", manual, re.MULTILINE)
    assert set(re.findall(r"--[a-z-]+", out)) <= set(re.findall(r"--[a-z-]+", manual))
