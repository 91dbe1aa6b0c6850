import re
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from asr.audio.source import AudioSource
from asr.live.server.access import Access
from tests.live.asterisk import STREAM_STOP, Caller, answer, launched, run_eagi, run_speech_vosk

MANUAL = (Path(__file__).parents[2] / "docs/live.md").read_text("utf-8")
OWN_MODEL = "--model", "english-digits"


@pytest.fixture
def ask(address):
    return lambda audio, *flags, **more: run_eagi(audio, "--server", address, *flags, **more)[0]


@pytest.fixture(scope="module")
def in_groups(bundled, call):
    """4155550123 with two seconds of quiet after its third digit, and four at its end."""
    samples, quiet = call[8000], call[8000][-8000:]
    cut = round(8000 * bundled.decode((samples, 8000)).words[2].end)
    return np.concatenate([samples[:cut], quiet, quiet, samples[cut:], *[quiet] * 3]).tobytes()


def test_a_model_of_its_own_hears_a_number_in_groups(in_groups):
    variables, errors = run_eagi(in_groups, *OWN_MODEL, "--min-confidence", "0.5")
    assert float(variables.pop("ASR_CONFIDENCE")) > 0.5 and "error" not in errors
    assert variables.pop("ASR_INPUT") == "speech"
    assert variables == {"ASR_DIGITS": "4155550123", "ASR_STATUS": "OK", "AGISTATUS": "SUCCESS"}


def test_by_default_a_number_is_heard_and_no_is_not_taken_for_one(hub, corpora, call):
    assert told(run_eagi(call[8000].tobytes())[0]) == ("OK", "4155550123", "speech")
    (no,) = corpora.glob("speech-commands/no/189cbabe_nohash_1.*")  # english-digits is sure it is 9
    samples, _ = AudioSource(no).read(8000)
    audio = np.int16(32767 * samples).tobytes() + bytes(64000)
    variables, _ = run_eagi(audio, "--timeout", "2")
    assert variables["ASR_STATUS"] in ("UNSURE", "NOMATCH")


def test_the_manuals_settings_cut_no_number_short(address, ask, in_groups):
    (query,) = re.findall(r"^url = ws://[\d.:]+(.*)", MANUAL, re.MULTILINE)
    assert run_speech_vosk(address + query, in_groups) == "4155550123"
    assert run_speech_vosk(f"{address}/?digits=1", in_groups) == "415"
    (flags,) = re.findall(r"same => n,EAGI\(.*?,eagi,(.*),--server.*\)", MANUAL)
    assert ask(in_groups, *flags.split(","))["ASR_DIGITS"] == "4155550123"


def test_a_line_that_goes_quiet_still_ends_the_number_and_the_timeout_does_not_cut_it(ask, call):
    variables = ask(call[8000][:-12000].tobytes(), "--grammar", "4[0-9]{9}", "--timeout", "1.5")
    assert (variables["ASR_STATUS"], variables["ASR_DIGITS"]) == ("OK", "4155550123")


def test_a_wrong_length_and_a_number_that_is_broken_off_are_unsure(ask, call):
    assert ask(call[8000].tobytes(), "--length", "9")["ASR_STATUS"] == "UNSURE"
    broken = ask(call[8000][:8000].tobytes() + bytes(64000), "--length", "10")
    assert (broken["ASR_STATUS"], broken["ASR_DIGITS"]) == ("UNSURE", "")


def told(variables):
    return tuple(variables[f"ASR_{name}"] for name in ("STATUS", "DIGITS", "INPUT"))


def test_a_number_whose_audio_is_cut_off_is_unsure(ask, call):
    status, digits, _ = told(ask(Caller(call[8000][:16000].tobytes(), closes=True)))
    assert status == "UNSURE" and digits.startswith("415")


def test_a_number_that_the_servers_stop_cuts_off_is_unsure(serving, call):
    with serving(grace_seconds=0) as address:
        caller, heard = Caller(call[8000].tobytes(), pace=0.2), []
        asking = threading.Thread(
            target=lambda: heard.extend(run_eagi(caller, "--server", address))
        )
        asking.start()
        while caller.sent < 16000:
            time.sleep(0.05)
    asking.join()
    assert told(heard[0])[:2] == ("UNSURE", "")


@pytest.mark.parametrize("prompt_seconds", [1.5, 60])
def test_a_number_is_heard_over_the_prompt_and_the_timeout_counts_from_its_end(
    ask, call, prompt_seconds
):
    audio = call[8000][-8000:].tobytes() + call[8000].tobytes()
    caller = Caller(audio, prompt_bytes=round(16000 * prompt_seconds), pace=3)
    variables = ask(caller, "--prompt", "enter-number", "--length", "10", "--timeout", "0.9")
    assert told(variables) == ("OK", "4155550123", "speech")
    assert ("prompt" in variables) == (prompt_seconds == 60)


@pytest.mark.parametrize(
    ("keys", "flags", "status", "digits"),
    [
        ("4155#", [], "OK", "4155"),
        ("4155", ["--pause", "0.5"], "OK", "4155"),
        ("4155", ["--length", "4"], "OK", "4155"),
        ("4155#", ["--length", "4", "--pause", "30"], "OK", "4155"),
        ("4155", ["--length", "4", "--prompt", "enter-number"], "OK", "4155"),
        ("415#", ["--length", "4"], "UNSURE", "415"),
        ("18", ["--grammar", "luhn:2"], "OK", "18"),
        ("19", ["--grammar", "luhn:2"], "UNSURE", "19"),
        ("4*5#", [], "UNSURE", "4*5"),
    ],
)
def test_a_number_may_be_keyed_and_is_checked_by_the_grammar(ask, keys, flags, status, digits):
    caller = Caller(keys=tuple((0, key) for key in keys), prompt_bytes=10**7)
    assert told(ask(caller, *flags)) == (status, digits, "keys")


@pytest.mark.parametrize(
    ("keys", "flags"),
    [
        ("14155550123", ["--length", "10"]),
        ("14155550123#", ["--length", "10"]),
        ("185", ["--grammar", "luhn:2"]),
    ],
)
def test_a_key_too_many_makes_the_answer_unsure(ask, keys, flags):
    caller = Caller(keys=tuple((0, key) for key in keys), key_seconds=0.2)
    variables = ask(caller, *flags)
    assert told(variables) == ("UNSURE", keys.removesuffix("#"), "keys")
    assert variables["ASR_CONFIDENCE"] == "0.000"


def test_keys_past_the_longest_string_are_unsure(ask):
    caller = Caller(keys=((0, "1"),) * 250)
    assert ask(caller)["ASR_STATUS"] == "UNSURE"


@pytest.mark.parametrize("flags", [[], ["--prompt", "enter-number"]])
def test_playback_that_is_stopped_from_outside_is_no_key(ask, call, flags):
    stop = (0, STREAM_STOP)
    speaker = Caller(call[8000].tobytes(), (stop,), prompt_bytes=10**5, pace=3)
    assert told(ask(speaker, "--length", "10", *flags)) == ("OK", "4155550123", "speech")
    typist = Caller(keys=(stop, (0, "4"), stop, (0, "1"), (0, "#")), prompt_bytes=10**7)
    assert told(ask(typist, *flags)) == ("OK", "41", "keys")


def test_keys_are_kept_while_a_model_loads_and_outrank_speech(call, tmp_path):
    (tmp_path / "list.txt").write_text("12\n4155550123\n")
    caller = Caller(call[8000].tobytes(), ((0, "1"), (0, "2"), (0, "#")))
    variables, _ = run_eagi(caller, *OWN_MODEL, "--grammar", str(tmp_path / "list.txt"))
    assert told(variables) == ("OK", "12", "keys")


def test_a_lone_hash_ends_a_spoken_number(ask, call):
    spoken = call[8000].tobytes()
    caller = Caller(spoken, ((len(spoken), "#"),), pace=3)
    variables = ask(caller, "--pause", "30", "--min-confidence", "0.5")
    assert told(variables) == ("OK", "4155550123", "speech")


def test_silence_is_no_input_and_clears_the_last_answer(ask):
    variables = ask(b"", "--timeout", "0.5", ASR_DIGITS="123", ASR_STATUS="OK")
    assert (variables["ASR_STATUS"], variables["ASR_DIGITS"]) == ("NOINPUT", "")


def test_the_dialplan_may_choose_wideband_audio(ask, call):
    variables = ask(call[16000].tobytes(), "--length", "10", EAGI_AUDIO_FORMAT="slin16")
    assert variables["ASR_DIGITS"] == "4155550123"


def test_every_fault_sets_error_and_names_its_cause(address, serving, tmp_path):
    (tmp_path / "list.txt").write_text("12\n")
    with socket.socket() as closed, serving(access=Access("s3cret")) as guarded:
        closed.bind(("127.0.0.1", 0))
        for flags, more, cause in (
            (["--server", f"ws://127.0.0.1:{closed.getsockname()[1]}"], {}, "no answer"),
            (["--server", f"{guarded}/?token=wrong"], {}, "401"),
            (["--server", "localhost"], {}, "write it as"),
            (["--server", address, "--length", "ten"], {}, "400"),
            (
                ["--server", address, "--grammar", str(tmp_path / "list.txt")],
                {},
                "no client's file",
            ),
            (["--server", address, "--model", "english-digits"], {}, "its own model"),
            (["--server", address], {"EAGI_AUDIO_FORMAT": "g729"}, "EAGI_AUDIO_FORMAT"),
            (["--server", address], {"EAGI_AUDIO_FORMAT": "sln16"}, "slin16"),
            (["--server", address, "--prompt", "beep&absent"], {}, "cannot play 'absent'"),
            (["--model", str(tmp_path / "absent.asr")], {}, "absent.asr"),
            (["--lenght", "4"], {}, "--lenght"),
            ([], {"enhanced": False}, "not AGI()"),
        ):
            variables, errors = run_eagi(b"", *flags, ASR_DIGITS="123", ASR_STATUS="OK", **more)
            assert (variables["ASR_STATUS"], variables["ASR_DIGITS"]) == ("ERROR", "")
            assert cause in errors and "Traceback" not in errors and "wrong" not in errors
            assert cause in variables["log"]


@pytest.mark.parametrize("signalled", [True, False])
def test_a_hang_up_ends_it_quietly(address, signalled):
    with launched("--server", address) as (program, line):
        answer(program, program.stdout.readline(), {})
        if signalled:
            program.send_signal(signal.SIGHUP)
        else:
            program.stdin.close()
            line.close()
        assert (program.wait(60), program.stderr.read()) == (0, "")


def test_asking_a_server_needs_no_numeric_library():
    code = "import sys, asr.cli.app, websockets.sync.client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "asr.live.asterisk.links" in loaded.split()
    assert not {"numpy", "pydantic", "numba"} & set(loaded.split())
