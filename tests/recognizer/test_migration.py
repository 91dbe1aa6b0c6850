"""Models of format 2 had other rules against digits in talk, and no penalties for today's."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import asr
from asr.recognizer.config import DecodeConfig
from asr.search.filler import FillerWeights

FIXTURES = Path(__file__).parent / "fixtures"


def from_history(release, name, folder):
    """The file of a model as it was released, which is too large to keep twice."""
    command = ["git", "show", f"{release}:models/{name}.asr"]
    shown = subprocess.run(command, cwd=FIXTURES, capture_output=True)
    if shown.returncode:
        pytest.skip("needs the repository's history")
    (folder / f"{name}.asr").write_bytes(shown.stdout)
    return folder / f"{name}.asr"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The bundled model of format 2."""
    return asr.load(from_history("4a832be", "english-digits", tmp_path_factory.mktemp("released")))


def test_the_penalties_follow_from_the_posteriors_weight_unless_they_are_set():
    old = DecodeConfig(vote_weight=2, other_penalty=30)
    assert old.filler_weights(has_posteriors=True) == FillerWeights(-190, -160, -2)
    assert old.filler_weights(has_posteriors=False) == FillerWeights(-30, 0, None)
    assert not DecodeConfig().filler_weights(has_posteriors=True).is_two_modes
    own = DecodeConfig(vote_weight=2, other_penalty=30, switch_penalty=0)
    assert own.filler_weights(has_posteriors=True) == FillerWeights(-30, 0, None)


def test_a_stored_model_gets_the_rule_and_keeps_it_when_it_is_saved_again(tmp_path):
    asr.load(FIXTURES / "format-2-neural.asr").save(tmp_path / "again.asr")
    for path in FIXTURES / "format-2-neural.asr", tmp_path / "again.asr":
        assert asr.load(path)._recognizer.decoder.weights.filler == FillerWeights(-340, -320, -4)


def test_at_a_known_length_the_released_model_is_right_wherever_it_was(released, corpora):
    wrong_before = {f"6_nicolas_4{take}" for take in "012"} | {"6_yweweler_40", "6_yweweler_41"}
    files = sorted((corpora / "fsdd/recordings").glob("*_4[0-2].wav"))
    wrong = {f.stem for f in files if released.decode(f, length=1).digits != f.name[0]}
    assert len(files) == 180 and wrong <= wrong_before


def test_it_still_passes_over_talk_and_finds_a_number_after_it(released, corpora):
    said = [
        corpora / f"fsdd/recordings/{d}_jackson_{40 + n}.wav" for n, d in enumerate("4155550123")
    ]
    number = np.concatenate([np.pad(soundfile.read(file)[0], 400) for file in said])
    filler = np.tile(number[::-1], 2)  # the same voice, backwards
    assert released.decode((number, 8000)).digits == "4155550123"
    assert released.decode((filler, 8000)).digits == ""
    assert released.decode((np.concatenate([filler, number]), 8000)).digits == "4155550123"


def test_an_unedited_copy_of_the_first_english_rules_is_corrected(hub, tmp_path):
    path = from_history("062f32d", "english-numbers", tmp_path)
    grammar = asr.load(path)._recognizer.grammar
    assert grammar.read(["ten", "thousand", "five", "hundred"])[0].answer == "10500"
