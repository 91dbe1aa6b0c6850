import io
import json
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import asr
from asr.support import limits
from asr.support.errors import DataError
from tests.toy_speech import RATE, say

FIXTURES = Path(__file__).parents[1] / "recognizer/fixtures"
FIXTURE = FIXTURES / "format-1.asr"


def rewritten(tmp_path, name, change):
    path = tmp_path / "changed.asr"
    with zipfile.ZipFile(FIXTURE) as old, zipfile.ZipFile(path, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return path


def array_change(change):
    def rewrite(content):
        buffer = io.BytesIO()
        np.save(buffer, change(np.load(io.BytesIO(content))))
        return buffer.getvalue()

    return rewrite


@pytest.mark.parametrize(
    "name",
    [
        "format-1",
        "format-1-full",
        "format-2-neural",
        "format-2-hmmlearn",
        "format-2-edited",
        "format-3-numbers",
        "format-3-plp",
        "format-4-letters",
    ],
)
def test_stored_models_open_and_decode_as_they_did(name):
    """These files stand for what users have stored. Never write them again."""
    expected = json.loads((FIXTURES / f"{name[:8]}.json").read_text())[name]
    result = asr.load(FIXTURES / f"{name}.asr").decode(FIXTURES / "two-zero-one.wav")
    assert result.text == "two zero one"
    assert result.score == pytest.approx(expected[0], rel=1e-3)
    if name < "format-4":  # their confidence was fitted to features that are gone
        assert result.confidence > 0.8
    else:
        assert result.confidence == pytest.approx(expected[1], abs=1e-3)


def test_saving_loses_nothing(toy_model, tmp_path):
    toy_model.save(tmp_path / "a.asr")
    loaded = asr.load(tmp_path / "a.asr")
    loaded.save(tmp_path / "b.asr")
    assert (tmp_path / "a.asr").read_bytes() == (tmp_path / "b.asr").read_bytes()
    audio = say(["one", "two"], np.random.default_rng(0))[0], RATE
    assert loaded.decode(audio) == toy_model.decode(audio)
    assert (loaded.config, loaded.history) == (toy_model.config, toy_model.history)


def test_a_newer_format_is_refused(tmp_path):
    newer = rewritten(
        tmp_path, "model.json", lambda c: json.dumps(json.loads(c) | {"format_version": 99})
    )
    with pytest.raises(DataError, match=r"format 99, newer.*upgrade"):
        asr.load(newer)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("means.npy", array_change(lambda a: a[:-1])),
        ("means.npy", array_change(lambda a: a[:, :-1])),
        ("means.npy", array_change(lambda a: a * np.nan)),
        ("means.npy", array_change(lambda a: a.astype(object))),
        ("means.npy", lambda content: content[:200]),
        ("variances.npy", array_change(lambda a: -a)),
        ("stay.npy", array_change(lambda a: a + 1)),
        ("word_states.npy", array_change(lambda a: a * 1000)),
        ("model.json", lambda content: b"[]"),
        ("model.json", lambda content: content.replace(b'"order": 8', b'"order": -8')),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, name, change):
    with pytest.raises(DataError, match=r"changed\.asr: not a model, or a damaged one"):
        asr.load(rewritten(tmp_path, name, change))


@given(st.floats(0, 1), st.integers(1, 255), st.booleans())
def test_a_flipped_or_cut_file_is_refused_or_unharmed(tmp_path_factory, place, mask, cut):
    content = bytearray(FIXTURE.read_bytes())
    at = int(place * (len(content) - 1))
    content[at] ^= mask
    path = tmp_path_factory.getbasetemp() / "flipped.asr"
    path.write_bytes(content[:at] if cut else content)
    with suppress(DataError):
        assert np.array_equal(
            asr.load(path)._recognizer.to_arrays()["means"],
            asr.load(FIXTURE)._recognizer.to_arrays()["means"],
        )


def test_an_oversized_model_is_refused_unread(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_BYTES", 1000)
    with pytest.raises(DataError, match="limit"):
        asr.load(FIXTURE)
