"""Asterisk's side of EAGI and of res_speech_vosk, as read from their source."""

import json
import os
import select
import shlex
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

FRAME_BYTES, VOSK_BYTES = 320, 3200
# AST_CONTROL_STREAM_STOP, which ends a prompt or a wait, and is reported as a key would be.
STREAM_STOP = chr(1000)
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


@dataclass
class Caller:
    """The line from the caller. Each of `keys` is pressed after so many bytes of audio.

    As in Asterisk, audio flows whether or not a command is running, and a new command ends a prompt
    with no reply. The prompt lasts `prompt_bytes`. With a `pace`, all goes at so many times real
    time, and a key that comes between two commands is lost. Each key takes `key_seconds` to press.
    """

    audio: bytes = b""
    keys: tuple[tuple[int, str], ...] = ()
    prompt_bytes: int = 0
    pace: float | None = None
    closes: bool = False
    key_seconds: float = 0

    def __post_init__(self):
        self.sent, self.pressed, self.has_asked = 0, SimpleQueue(), threading.Event()
        self.is_listening = False

    def speak(self, line):
        if self.pace:
            self.has_asked.wait()
        waiting, began = list(self.keys), time.monotonic()
        end = max([len(self.audio), self.prompt_bytes, *(at + 1 for at, _ in waiting)])
        with suppress(OSError, ValueError):
            for start in range(0, end, FRAME_BYTES):
                if self.pace:
                    time.sleep(max(0, began + start / 16000 / self.pace - time.monotonic()))
                line.write(self.audio[start : start + FRAME_BYTES])
                while waiting and waiting[0][0] < start + FRAME_BYTES:
                    key = waiting.pop(0)[1]
                    if self.key_seconds:
                        self.has_asked.wait()
                        time.sleep(self.key_seconds)
                    if self.is_listening or not self.pace:
                        self.pressed.put(key)
                self.sent = start + FRAME_BYTES
            if self.closes:
                line.close()

    def await_key(self, is_over):
        """A key's code, or 0 once the wait `is_over`."""
        self.is_listening = True
        self.has_asked.set()
        try:
            while True:
                with suppress(Empty):
                    return ord(self.pressed.get(timeout=0.005))
                if is_over():
                    return 0
        finally:
            self.is_listening = False


def answer(program, command, variables, caller=None):
    def is_interrupted():
        return bool(select.select([program.stdout], [], [], 0)[0])

    caller, began = caller or Caller(), time.monotonic()
    match shlex.split(command):
        case ["SET", "VARIABLE", name, value]:
            variables[name], reply = value, "200 result=1"
        case ["GET", "VARIABLE", name]:
            reply = f"200 result=1 ({variables[name]})" if name in variables else "200 result=0"
        case ["VERBOSE", text, _]:
            variables["log"], reply = text, "200 result=1"
        case ["NOOP"]:
            reply = "200 result=0"
        case ["STREAM", "FILE", name, _] if name.startswith("absent"):
            reply = "200 result=-1 endpos=0"
        case ["STREAM", "FILE", _, _]:
            key = caller.await_key(lambda: is_interrupted() or caller.sent >= caller.prompt_bytes)
            if is_interrupted():
                variables["prompt"] = "cut short"
                return
            reply = f"200 result={key} endpos={1 + caller.sent // 2}"
        case ["WAIT", "FOR", "DIGIT", milliseconds]:
            key = caller.await_key(lambda: time.monotonic() > began + int(milliseconds) / 1000)
            assert not is_interrupted(), "Asterisk would log a warning"
            reply = f"200 result={key}"
        case _:
            reply = "510 Invalid or unknown command"
    program.stdin.write(f"{reply}\n")


def run_eagi(caller, *arguments, enhanced=True, **variables):
    """The channel's variables afterwards, and standard error. `caller` may be just their audio."""
    caller = caller if isinstance(caller, Caller) else Caller(caller)
    with launched(*arguments, enhanced=enhanced) as (program, line):
        threading.Thread(target=caller.speak, args=[line], daemon=True).start()
        for command in program.stdout:
            answer(program, command, variables, caller)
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
