"""Asterisk's side of EAGI and of res_speech_vosk, as read from their source."""

import json
import os
import shlex
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

FRAME_BYTES, VOSK_BYTES = 320, 3200
_HEADER = "agi_request: asr\nagi_channel: PJSIP/100-00000001\nagi_enhanced: 1.0\n"


@contextmanager
def launched(*arguments, enhanced=True):
    """`asr eagi` after its header, and the pipe that is its descriptor 3."""
    theirs, ours = os.pipe()
    move = f'exec "$@" 3<&{theirs} {theirs}<&-' if enhanced else 'exec "$@"'
    command = ["bash", "-c", move, "-", sys.executable, "-m", "asr", "eagi", *arguments]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    passed = [theirs] if enhanced else []
    with subprocess.Popen(command, pass_fds=passed, text=True, bufsize=1, **pipes) as program:
        os.close(theirs)
        watchdog = threading.Timer(300, program.kill)
        watchdog.start()
        try:
            given = (f"agi_arg_{n}: {each}\n" for n, each in enumerate(["eagi", *arguments], 1))
            program.stdin.write(_HEADER + "".join(given) + "\n")
            with os.fdopen(ours, "wb", buffering=0) as audio:
                yield program, audio
        finally:
            watchdog.cancel()
            program.kill()


def answer(program, command, variables):
    match shlex.split(command):
        case ["SET", "VARIABLE", name, value]:
            variables[name], reply = value, "200 result=1"
        case ["GET", "VARIABLE", name]:
            reply = f"200 result=1 ({variables[name]})" if name in variables else "200 result=0"
        case _:
            reply = "510 Invalid or unknown command"
    program.stdin.write(f"{reply}\n")


def run_eagi(audio, *arguments, enhanced=True, **variables):
    """The channel's variables afterwards, and standard error. After `audio`, nothing is sent."""

    def speak():
        with suppress(OSError, ValueError):
            for start in range(0, len(audio), FRAME_BYTES):
                line.write(audio[start : start + FRAME_BYTES])

    with launched(*arguments, enhanced=enhanced) as (program, line):
        threading.Thread(target=speak, daemon=True).start()
        for command in program.stdout:
            answer(program, command, variables)
        variables["AGISTATUS"] = "FAILURE" if program.wait() else "SUCCESS"
        return variables, program.stderr.read()


def run_speech_vosk(address, audio):
    """SPEECH_TEXT. The module sends only whole buffers, and stops at the first text."""
    from websockets.sync.client import connect

    with connect(address, subprotocols=["ws"], proxy=None) as link:
        for start in range(0, len(audio) - VOSK_BYTES + 1, VOSK_BYTES):
            link.send(audio[start : start + VOSK_BYTES])
            if text := json.loads(link.recv(60)).get("text"):
                return text
    return ""
