"""Where the weights come from, and what is said when they cannot. The hub here is a mock."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import asr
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
        content = (self.server.folder / self.path.rpartition("/")[2]).read_bytes()
        self.send_response(200)
        self.send_header("X-Repo-Commit", "a" * 40)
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
    assert open_weights(str(tmp_path), 1).encoder.width == 48


def test_a_layer_that_is_not_there_is_refused(random_encoder):
    with pytest.raises(ConfigError, match=r"features\.layer: at most 2"):
        open_weights(str(random_encoder), 3)


@pytest.mark.parametrize("library", ["safetensors", "huggingface_hub"])
def test_a_missing_extra_is_named(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ConfigError, match=r"install 'digit-asr\[whisper\]'"):
        open_weights("openai/whisper-tiny", None)
