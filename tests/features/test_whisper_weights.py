"""Where the weights come from, and what is said when they cannot. The hub here is a mock."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import asr
from asr.cli.main import execute
from asr.features.whisper.published import PUBLISHED, published_digest
from asr.features.whisper.weights import open_weights
from asr.support.errors import ConfigError
from tests.random_models import write_encoder
from tests.toy_speech import SMALL


class Hub(BaseHTTPRequestHandler):
    """Serves the server's `folder` as the model "someone/whisper"."""

    def do_HEAD(self):
        self.server.asked.append((self.command, self.path.rpartition("/")[2]))
        if not self.path.startswith("/someone/whisper/resolve/"):
            self.send_response(404)
            self.send_header("X-Error-Code", "RepoNotFound")
            return self.end_headers()
        revision, name = self.path.split("/")[-2:]
        refusal = self.server.refusal
        if revision not in self.server.revisions:
            refusal = 404, {"X-Error-Code": "RevisionNotFound"}
        elif not (self.server.folder / name).exists():
            refusal = 404, {"X-Error-Code": "EntryNotFound"}
        if refusal:
            self.send_response(refusal[0])
            for header in refusal[1].items():
                self.send_header(*header)
            return self.end_headers()
        content = (self.server.folder / name).read_bytes()
        self.send_response(200)
        self.send_header("X-Repo-Commit", self.server.revisions[revision])
        self.send_header("ETag", f'"{hashlib.sha256(content).hexdigest()}"')
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return self.wfile.write(content if self.command == "GET" else b"")

    do_GET = do_HEAD

    def log_message(self, *_):
        pass


@pytest.fixture
def mock_hub(random_encoder):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder, server.asked = random_encoder, []
        server.refusal, server.revisions = None, {"main": "a" * 40}
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_weights_are_downloaded_once_and_nothing_else_is(mock_hub, english_call, tmp_path):
    def features(encoder, **environment):
        settings = {"HF_HUB_CACHE": str(tmp_path / "hub"), "HF_HUB_OFFLINE": "0"}
        settings["HF_ENDPOINT"] = f"http://127.0.0.1:{mock_hub.server_port}"
        flags = [f"encoder={encoder}", "--config", "whisper", "--out", tmp_path / "a.npy"]
        return subprocess.run(
            [sys.executable, "-m", "asr", "features", english_call, *flags],
            env=os.environ | settings | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )

    offline = features("someone/whisper", HF_HUB_OFFLINE="1")
    assert offline.returncode == 2 and "with a network, or name a folder" in offline.stderr
    assert "no such model" in features("someone/misspelt").stderr
    mock_hub.asked.clear()

    first = features("someone/whisper")
    assert first.returncode == 0 and "downloading someone/whisper" in first.stderr
    fetched = [name for method, name in mock_hub.asked if method == "GET"]
    assert [name for name in fetched if "." in name] == ["config.json", "model.safetensors"]
    mock_hub.asked.clear()
    assert features("someone/whisper").returncode == 0 and not mock_hub.asked


@pytest.fixture
def opened(mock_hub, tmp_path):
    """Opens the mock's model in a process of its own. Gives its digest, or else the error."""

    def run(revision=None, **environment):
        code = (
            "import asr; from asr.features.whisper import weights\n"
            "from asr.features.whisper.published import PUBLISHED, Published\n"
            f"PUBLISHED['someone/whisper'] = Published({revision!r}, ())\n"
            "try: print(weights.open_weights('someone/whisper', None).digest)\n"
            "except asr.ConfigError as error: print(error)"
        )
        settings = {"HF_HOME": str(tmp_path), "HF_HUB_CACHE": str(tmp_path / "hub")}
        settings |= {"HF_HUB_OFFLINE": "0", "HF_TOKEN": ""}
        settings["HF_ENDPOINT"] = f"http://127.0.0.1:{mock_hub.server_port}"
        command, given = [sys.executable, "-c", code], os.environ | settings | environment
        return subprocess.check_output(command, env=given, text=True, timeout=300).strip()

    return run


@pytest.mark.parametrize("is_offered", [True, False])
def test_a_pinned_revision_is_fetched_where_the_hub_offers_it(
    mock_hub, opened, random_encoder, tmp_path, is_offered
):
    mock_hub.revisions |= {"b" * 40: "b" * 40} if is_offered else {}
    assert opened("b" * 40) == open_weights(str(random_encoder), None).digest
    (fetched,) = tmp_path.glob("hub/*/snapshots/*/model.safetensors")
    assert fetched.parent.name == "ab"[is_offered] * 40


def test_a_cached_file_that_is_cut_short_is_fetched_again_or_else_named(opened, tmp_path):
    digest = opened()
    (blob,) = (each.resolve() for each in tmp_path.glob("hub/*/snapshots/*/model.safetensors"))
    blob.write_bytes(blob.read_bytes()[:-1000])
    assert opened(HF_HUB_OFFLINE="1").startswith(f"{blob}: damaged")
    assert opened() == opened(HF_HUB_OFFLINE="1") == digest


def test_a_gated_model_and_a_bad_token_are_named(mock_hub, opened):
    mock_hub.refusal = 401, {"X-Error-Code": "GatedRepo"}
    assert "is gated; accept its terms" in opened()
    mock_hub.refusal = 401, {"X-Error-Message": "Invalid credentials in Authorization header"}
    assert "refuses your token" in opened(HF_TOKEN="hf_made_up")


def test_shards_and_bfloat16_are_read_and_float8_is_named(mock_hub, opened, tmp_path):
    import ml_dtypes
    from safetensors.numpy import load_file, save_file

    whole, shards = write_encoder(tmp_path / "whole"), write_encoder(tmp_path / "shards")
    tensors = load_file(whole / "model.safetensors")
    short = {name: each.astype(ml_dtypes.bfloat16) for name, each in tensors.items()}
    save_file({n: each.astype("f4") for n, each in short.items()}, whole / "model.safetensors")
    places = {name: f"part{n % 2}.safetensors" for n, name in enumerate(short)}
    for part in set(places.values()):
        save_file({name: short[name] for name in short if places[name] == part}, shards / part)
    index = {"weight_map": places | {"model.decoder.any": "never-fetched.safetensors"}}
    (shards / "model.safetensors.index.json").write_text(json.dumps(index))
    (shards / "model.safetensors").unlink()
    mock_hub.folder, digest = shards, open_weights(str(whole), None).digest
    assert (
        open_weights(str(shards), None).digest == opened() == opened(HF_HUB_OFFLINE="1") == digest
    )

    header = {"encoder.conv1.bias": {"dtype": "F8_E4M3", "shape": [1], "data_offsets": [0, 1]}}
    text = json.dumps(header).encode()
    (whole / "model.safetensors").write_bytes(len(text).to_bytes(8, "little") + text + b"\0")
    with pytest.raises(ConfigError, match="quantised, to float8"):
        open_weights(str(whole), None)


def test_a_model_accepts_only_its_own_weights_wherever_they_are(toy_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_encoder(tmp_path / "mine")
    settings = {"features": "whisper", "features.encoder": "mine", "features.lda.dimensions": 12}
    model = asr.train(toy_data, overrides=SMALL | settings)
    model.save("a.asr")
    monkeypatch.chdir(tmp_path / "mine")
    assert asr.load("../a.asr").decode(toy_data[0]) == model.decode(toy_data[0])

    monkeypatch.chdir(tmp_path)
    shutil.move("mine", "moved")
    with pytest.raises(ConfigError, match=r"neither a folder nor.*ASR_ENCODERS"):
        asr.load("a.asr")
    write_encoder(tmp_path / "mine", seed=1)
    with pytest.raises(
        ConfigError, match=r"other weights than this model was trained.*ASR_ENCODERS"
    ):
        asr.load("a.asr")
    monkeypatch.setenv("ASR_ENCODERS", os.pathsep.join(["absent", "mine", "moved"]))
    assert asr.load("a.asr").decode(toy_data[0]) == model.decode(toy_data[0])


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("model.safetensors", None, "needs config.json and model.safetensors"),
        ("model.safetensors", b"\x08\0\0\0\0\0\0\0{}      ", "not Whisper's weights"),
        ("model.safetensors", b"cut short", "damaged"),
        ("config.json", b'{"model_type": "bert"}', "not Whisper's weights"),
        ("config.json", b'{"encoder_layers": 4, "encoder_attention_heads": 2}', "damaged"),
        ("config.json", b'{"encoder_layers": 2, "encoder_attention_heads": 5}', "damaged"),
    ],
)
def test_a_folder_without_sound_weights_is_refused(file, content, message, tmp_path):
    path = write_encoder(tmp_path) / file
    path.write_bytes(content) if content else path.unlink()
    with pytest.raises(ConfigError, match=message):
        open_weights(str(tmp_path), None)


def test_code_beside_the_weights_is_not_run(tmp_path):
    shape = json.loads((write_encoder(tmp_path) / "config.json").read_text())
    shape["auto_map"] = {"AutoModel": "custom.Model"}
    (tmp_path / "config.json").write_text(json.dumps(shape))
    (tmp_path / "custom.py").write_text("raise SystemExit")
    assert open_weights(str(tmp_path), 1).layers == 1


def test_a_layer_that_is_not_there_is_refused(random_encoder):
    with pytest.raises(ConfigError, match=r"features\.layer: at most 2"):
        open_weights(str(random_encoder), 3)


def test_a_damaged_graph_in_the_cache_is_made_again(random_encoder, english_call, tmp_path):
    def features():
        flags = [f"encoder={random_encoder}", "--config", "whisper", "--out", tmp_path / "a.npy"]
        command = [sys.executable, "-m", "asr", "features", english_call, *flags]
        subprocess.run(command, env=os.environ | {"ASR_CACHE": str(tmp_path)}, check=True)
        return (tmp_path / "a.npy").read_bytes()

    sound = features()
    (weights,) = tmp_path.glob("encoders/*/weights.bin")
    content = weights.read_bytes()
    weights.write_bytes(content[:5000] + bytes(20_000) + content[25_000:])
    assert features() == sound


def test_a_known_encoder_must_have_its_published_weights(toy_data, random_encoder, no_hub):
    from huggingface_hub import constants

    revision = PUBLISHED["openai/whisper-tiny"].revision
    cached = Path(constants.HF_HUB_CACHE, "models--openai--whisper-tiny", "snapshots", revision)
    shutil.copytree(random_encoder, cached)
    settings = {"features": "whisper", "features.layer": 2, "features.lda.dimensions": 12}
    with pytest.raises(ConfigError, match="not the published weights of 'openai/whisper-tiny'"):
        asr.train(toy_data, overrides=SMALL | settings)


@pytest.mark.parametrize("name", ["openai/whisper-tiny", "openai/whisper-base"])
def test_the_published_digests_are_those_of_the_hubs_weights(hub, name):
    digests = PUBLISHED[name].digests
    assert tuple(open_weights(name, n + 1).digest for n in range(len(digests))) == digests
    assert open_weights(name, None).digest == published_digest(name, None)


def test_with_no_network_the_default_model_names_the_one_that_needs_none(
    no_hub, english_call, capfd
):
    with pytest.raises(ConfigError, match=r'asr\.load\("english-digits"\)'):
        asr.load()
    assert execute(["decode", str(english_call), "--digits"]) == 2
    out, err = capfd.readouterr()
    assert not out and "could not be downloaded" in err and "--model english-digits" in err
    assert execute(["decode", str(english_call), "--digits", "--model", "english-digits"]) == 0
    assert capfd.readouterr().out == "4155550123\n"


def test_a_download_shows_its_progress_on_a_terminal(mock_hub, english_call, tmp_path):
    termios = pytest.importorskip("termios")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    settings = {"HF_HUB_CACHE": str(tmp_path / "hub"), "HF_HUB_OFFLINE": "0"}
    settings["HF_ENDPOINT"] = f"http://127.0.0.1:{mock_hub.server_port}"
    flags = ["encoder=someone/whisper", "--config", "whisper", "--out", tmp_path / "a.npy"]
    command = [sys.executable, "-m", "asr", "features", english_call, *flags]
    shown = b""
    with subprocess.Popen(command, env=os.environ | settings, stderr=terminal):
        os.close(terminal)
        with suppress(OSError):  # which is how a terminal ends
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"model.safetensors: 100%" in shown
