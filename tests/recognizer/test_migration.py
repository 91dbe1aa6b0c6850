"""Models of older formats are upgraded as they are opened, and give the words that they did."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import asr
from asr.recognizer.upgrade import upgrade
from asr.support.shipped import SMALL_MODEL
from asr.support.storage.model_archive import FORMAT_VERSION, read_model_file
from asr.system.config import SystemConfig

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


def test_a_stored_model_gets_its_penalties_and_keeps_them_when_it_is_saved_again(tmp_path):
    asr.load(FIXTURES / "format-2-neural.asr").save(tmp_path / "again.asr")
    for path in FIXTURES / "format-2-neural.asr", tmp_path / "again.asr":
        decode = asr.load(path).config.decode
        assert (decode.other_penalty, decode.switch_penalty, decode.aside_penalty) == (340, 320, 4)


@pytest.mark.parametrize(
    ("change", "penalties"),
    [({"vocabulary": ["unheard"]}, (20, None, None)), ({"switch_penalty": 0}, (20, 0, None))],
    ids=["a word that the network lacks", "a penalty of its own"],
)
def test_the_penalties_followed_only_from_a_network_that_knew_every_word(change, penalties):
    header, arrays = read_model_file(FIXTURES / "format-2-neural.asr")
    decode = header["config"]["decode"]
    (header if "vocabulary" in change else decode).update(change)
    upgrade(header, arrays)
    assert (decode["other_penalty"], decode["switch_penalty"], decode["aside_penalty"]) == penalties


@pytest.mark.parametrize(
    "path",
    sorted([*FIXTURES.glob("*.asr"), *SMALL_MODEL.parent.glob("*.asr")]),
    ids=lambda path: path.stem,
)
def test_an_upgraded_model_has_every_key_and_so_depends_on_no_default(path):
    header, arrays = read_model_file(path)
    upgrade(header, arrays)
    assert header["format_version"] == FORMAT_VERSION
    assert SystemConfig.parse(header["config"], "").model_dump(mode="json") == header["config"]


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
