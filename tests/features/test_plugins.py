import json
import pickle
import runpy
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

import asr
from asr.features.front_end import FrontEnd
from asr.features.settings import load_feature_config
from asr.support.errors import ConfigError, DataError
from asr.support.storage.model_archive import read_model_file, write_model_file
from tests.toy_speech import RATE, SMALL, say

pytestmark = pytest.mark.usefixtures("no_plugins")

SPEECH = say(["one", "two"], np.random.default_rng(0))[0]
QUICK = SMALL | {"mse.epochs": 0}
SOURCE = """
import numpy as np
import asr

FLOOR = 1e-6
LONGEST = 10**7

@asr.register_front_end("mine", whole=True)
def mine(samples, config, longest: int = LONGEST):
    frames = np.lib.stride_tricks.sliding_window_view(samples, 256)[:: config.hop_samples]
    power = np.abs(np.fft.rfft(frames * np.hanning(256)))[:, :128] ** 2
    if len(samples) > longest:
        power = power + 1
    return np.log(power.reshape(len(frames), 16, -1).sum(axis=2) + FLOOR)
"""


def extract(samples, name, **changes):
    return FrontEnd(load_feature_config(name, changes)).extract(samples).values


def run_plugin(path, source):
    path.write_text(source)
    runpy.run_path(str(path))


@pytest.fixture
def trained(toy_data, tmp_path):
    run_plugin(tmp_path / "mine.py", SOURCE)
    asr.train(toy_data, overrides=QUICK | {"features": "mine"}).save(tmp_path / "mine.asr")
    return tmp_path / "mine.asr"


def test_a_users_front_end_is_one_function(toy_data, tmp_path):
    @asr.register_front_end("test-bands")
    def bands(frames, config, count: int = 4):
        power = np.abs(np.fft.rfft(frames, 256))[:, :128] ** 2
        return np.log(power.reshape(len(frames), count, -1).sum(axis=2) + 1e-6)

    (tmp_path / "mine.yaml").write_text("kind: test-bands\noptions: {count: 16}\n")
    model = asr.train(toy_data, overrides=SMALL | {"features": str(tmp_path / "mine.yaml")})
    assert model.features((SPEECH, RATE)).shape[1] == 3 * 17
    assert model.decode((SPEECH, RATE)).text == "one two"
    with pytest.raises(ConfigError, match=r"features\.options\.count"):
        extract(SPEECH, "test-bands", options={"count": "many"})


def test_a_plugin_file_registers_for_the_command_line(tmp_path, monkeypatch):
    plugin = tmp_path / "plugin.py"
    plugin.write_text(
        "import asr\n"
        "asr.register_front_end('test-first')(lambda frames, config: frames[:, :2])\n"
        "asr.register_front_end('test-flat')(lambda frames, config: frames[:, 0])\n"
    )
    monkeypatch.setenv("ASR_PLUGINS", str(plugin))
    assert extract(SPEECH, "test-first").shape[1] == 9
    with pytest.raises(ConfigError, match="must return"):
        extract(SPEECH, "test-flat")


@pytest.mark.parametrize("code", ["raise SystemExit(0)", "import absent_module", "def f(:"])
def test_a_plugin_file_that_fails_is_named(code, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(code)
    monkeypatch.setenv("ASR_PLUGINS", str(tmp_path / "mine.py"))
    with pytest.raises(ConfigError, match=r"ASR_PLUGINS: .*mine\.py failed"):
        extract(SPEECH, "mine")


def test_a_whole_plugin_gets_the_recording_and_the_rest_of_the_chain_follows():
    @asr.register_front_end("whole", whole=True)
    def whole(samples, config, columns: int = 3):
        signal = (samples - samples.mean()) / samples.std()
        frames = sliding_window_view(signal, config.frame_samples)[:: config.hop_samples]
        samples[:] = 0  # which must harm nothing
        return (frames * np.hamming(config.frame_samples))[:, 100 : 100 + columns]

    asr.register_front_end("framed")(lambda frames, config: frames[:, 100:105])
    settings = {"preemphasis": 0, "cvn": True}
    ours = extract(SPEECH, "whole", options={"columns": "5"}, **settings)
    assert_allclose(ours, extract(SPEECH, "framed", **settings), atol=1e-4)
    assert ours.shape[1] == 18 and SPEECH.any()


@pytest.mark.parametrize(
    ("window", "centred"), [(240, True), (512, True), (512, False), (80, False)]
)
def test_frames_that_are_a_few_off_keep_their_times(window, centred):
    @asr.register_front_end("clock", whole=True)
    def clock(samples, config):
        first, last = (0, len(samples)) if centred else (window / 2, len(samples) - window / 2)
        return np.arange(first, last + 1, config.hop_samples)[:, None]

    centres = extract(SPEECH, "clock", cms=False)[:, 0]
    assert len(centres) == len(extract(SPEECH, "lpcc"))
    assert_allclose(centres[3:-3], 120 + 80 * np.arange(len(centres))[3:-3], atol=80)


@pytest.mark.parametrize(
    ("result", "error", "message"),
    [
        (lambda n: np.ones((13, n)), ConfigError, "transpose"),
        (lambda n: np.ones((n // 2, 13)), ConfigError, "hop_ms"),
        (lambda n: np.ones(n), ConfigError, "the shape"),
        (lambda n: np.ones((1, n, 13)), ConfigError, "the shape"),
        (lambda n: np.ones((n, 0)), ConfigError, "the shape"),
        (lambda n: np.ones((n, n // 10)), ConfigError, r"\(frames, 15\)"),
        (lambda n: None, ConfigError, "NoneType"),
        (lambda n: (np.ones((n, 2)), 8000), ConfigError, "tuple"),
        (lambda n: np.ones((n, 2), complex), ConfigError, "complex"),
        (lambda n: np.full((n, 2), np.nan), DataError, "not finite"),
        (lambda n: np.full((n, 2), 1e300), DataError, "not finite"),
        (lambda n: np.full((n, 2), -1e25), DataError, r"as large as 1.0e\+25"),
        (lambda n: sys.exit(3), DataError, r"SystemExit\(3\)"),
    ],
)
def test_a_wrong_result_names_the_plugin(result, error, message):
    asr.register_front_end("odd", whole=True)(lambda samples, config: result(len(samples) // 80))
    with pytest.raises(error, match=f"'odd'.*{message}"):
        extract(SPEECH, "odd")


@pytest.mark.parametrize(
    ("old", "new", "warns"),
    [
        ("    frames =", '    """Bands."""\n\n    # A comment.\n    frames  =', False),
        ("import asr", "import asr\nUNUSED = 1", False),
        ("FLOOR = 1e-6", "FLOOR = 1e-1", True),  # outside the function
        ("power + 1", "power + 2", True),  # where the probe does not reach
        ("= LONGEST)", "= 10**8)", True),
        ("10**7", "10**8", True),
        ("np.log(", "-np.log(", True),
    ],
)
def test_a_model_warns_when_its_plugin_has_changed(trained, tmp_path, caplog, old, new, warns):
    assert asr.load(trained).decode((SPEECH, RATE)).text == "one two"
    run_plugin(tmp_path / "edited.py", SOURCE.replace(old, new))
    asr.load(trained).save(tmp_path / "copy.asr")
    asr.load(tmp_path / "copy.asr")  # a copy still knows what it was trained with
    assert caplog.text.count("'mine' has changed") == 2 * warns


def test_a_model_whose_plugin_is_absent_or_of_another_size_is_refused(trained, tmp_path):
    run_plugin(tmp_path / "edited.py", SOURCE.replace("16, -1", "8, -1"))
    with pytest.raises(ConfigError, match=r"'mine' has changed.*from 16 values to 8"):
        asr.load(trained)
    header, arrays = read_model_file(trained)
    header["config"]["features"]["kind"] = "theirs"
    write_model_file(tmp_path / "theirs.asr", header, arrays)
    with pytest.raises(ConfigError, match=r"'theirs' is not registered.*ASR_PLUGINS"):
        asr.load(tmp_path / "theirs.asr")


def test_an_edited_plugin_is_not_met_by_cached_features(toy_data, tmp_path):
    means = []
    for number, floor in enumerate(["1e-6", "1e-1"]):
        run_plugin(tmp_path / f"{number}.py", SOURCE.replace("1e-6", floor))
        model = asr.train(toy_data, overrides=QUICK | {"features": "mine"}, cache=tmp_path / "c")
        means.append(model.hmms["one"].means_)
    assert not np.allclose(*means)


@pytest.mark.parametrize("name", ["plp", "whisper", "neural"])
def test_a_format_2_plugin_whose_name_is_now_built_in_gets_a_prefix(name, trained, tmp_path):
    with (
        zipfile.ZipFile(trained) as new,
        zipfile.ZipFile(tmp_path / "a.asr", "w") as old,
    ):
        header = json.loads(new.read("model.json")) | {"format_version": 2}
        del header["extractor"]
        header["config"]["features"]["kind"] = name
        old.writestr("model.json", json.dumps(header))
        for member in set(new.namelist()) - {"model.json", "plugin_response.npy"}:
            old.writestr(member, new.read(member))
    with pytest.raises(ConfigError, match=f"'my-{name}' is not registered"):
        asr.load(tmp_path / "a.asr")
    run_plugin(tmp_path / "renamed.py", SOURCE.replace('"mine"', f'"my-{name}"'))
    assert asr.load(tmp_path / "a.asr").decode((SPEECH, RATE)).text == "one two"


@pytest.mark.parametrize("name", ["plp", "whisper", "neural"])
def test_a_plugin_cannot_hide_a_built_in_extractor(name):
    with pytest.raises(ConfigError, match=f"'{name}' is a built-in front end"):
        asr.register_front_end(name)


def test_a_plugin_ignores_the_keys_that_it_does_not_read(caplog):
    asr.register_front_end("some")(lambda frames, c: frames[:, : c.order] + c.noise_floor)
    load_feature_config("some", {"order": 3, "noise_floor_db": 9, "cms": False, "lifter": 0})
    assert caplog.messages == ["features.lifter is set, but the front end 'some' ignores it"]
    caplog.clear()
    asr.register_front_end("all")(lambda frames, c: frames[:, : vars(c)["order"]])
    load_feature_config("all", {"order": 3})
    assert not caplog.messages


def test_a_plugin_that_raises_is_named_with_its_line_and_the_recording(trained, toy_data, tmp_path):
    run_plugin(tmp_path / "typo.py", SOURCE.replace("rfft", "rftt"))
    with pytest.raises(DataError, match=r"^the front end 'mine' failed at typo\.py:11: Attribute"):
        asr.load(trained)
    fussy = SOURCE.replace("> longest", "< 8000").replace("power + 1", "1 / 0")
    run_plugin(tmp_path / "fussy.py", fussy)
    with pytest.raises(DataError, match=r"u\d+\.wav: the front end 'mine' failed.*ZeroDivision"):
        asr.train(toy_data, overrides={"features": "mine"})


def test_a_stored_model_knows_its_plugin_again(tmp_path, caplog):
    run_plugin(tmp_path / "mine.py", SOURCE)
    model = asr.load(Path(__file__).parents[1] / "recognizer/fixtures/format-3-plugin.asr")
    assert model.decode((SPEECH, RATE)).text == "one two" and not caplog.messages


def test_a_model_pickles_without_its_plugins_function(trained):
    copy = pickle.loads(pickle.dumps(asr.load(trained)))
    assert copy.decode((SPEECH, RATE)).text == "one two"
