"""The manual's nginx example, run before two servers on loopback, and its systemd unit."""

import configparser
import re
import shutil
import socket
import ssl
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

openai = pytest.importorskip("openai", reason="needs the extra 'dev'")

from websockets.exceptions import InvalidStatus  # noqa: E402

from asr.live.server.access import Access  # noqa: E402
from asr.support import limits  # noqa: E402
from tests.live.processes import comes_true, served  # noqa: E402
from tests.live.vosk_client import EOF, ask, connect, get  # noqa: E402

MANUAL = (Path(__file__).parents[2] / "docs/deployment.md").read_text("utf-8")
TOKEN = "s3cret"
MAIN = """daemon off;
master_process off;
pid nginx.pid;
error_log error.log warn;
events {}
http {
    access_log access.log;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    include example.conf;
}
"""

needs_nginx = pytest.mark.skipif(
    not (shutil.which("nginx") and shutil.which("openssl")), reason="needs nginx and openssl"
)


def example(language):
    (text,) = re.findall(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)
    return text


def accepts(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@contextmanager
def proxy(folder, addresses):
    """nginx with the manual's example. Gives its host and port, and a context that trusts it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    upstreams = (each.removeprefix("ws://") for each in addresses)
    text = re.sub(r"(?<=server )[\d.]+:\d+", lambda _: next(upstreams), example("nginx"))
    text = re.sub(r"listen \S+", f"listen 127.0.0.1:{port}", text)
    (folder / "example.conf").write_text(text.replace("/var/log/nginx/", ""))
    (folder / "nginx.conf").write_text(MAIN)
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1 -keyout digits.key -out digits.pem"
    )
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    with subprocess.Popen(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "error.log"]) as nginx:
        try:
            assert comes_true(lambda: accepts(port))
            yield f"127.0.0.1:{port}", ssl.create_default_context(cafile=folder / "digits.pem")
        finally:
            nginx.terminate()


def call_through(place, trust):
    return connect(f"wss://{place}/?token={TOKEN}", ssl=trust)


@pytest.fixture(scope="module")
def with_one_place():
    with served("--token", TOKEN, "--max-calls", "1", "--jobs", "1") as (_, address):
        yield address


def await_no_calls(address):
    none_open = 'asr_open_calls{route="call"} 0.0'
    assert comes_true(lambda: none_open in get(f"{address}/metrics?token={TOKEN}")[1])


@needs_nginx
def test_refusals_do_not_take_a_server_out_of_use(serving, with_one_place, tmp_path):
    with (
        serving(access=Access(TOKEN), most_calls=1) as other,
        proxy(tmp_path, [with_one_place, other]) as front,
    ):
        with call_through(*front), call_through(*front):
            for _ in range(4):
                with pytest.raises(InvalidStatus, match="503"), call_through(*front):
                    pass
        await_no_calls(with_one_place)
        with call_through(*front) as link:
            assert ask(link, EOF) == {"text": ""}


@needs_nginx
def test_an_upload_passes_over_a_full_server(
    serving, with_one_place, english_call, tmp_path, monkeypatch
):
    monkeypatch.setattr(limits, "UPLOADS", 0)  # for the server in this process alone
    with (
        serving(access=Access(TOKEN)) as full,
        proxy(tmp_path, [full, with_one_place]) as (place, trust),
    ):
        client = openai.OpenAI(
            base_url=f"https://{place}/v1",
            api_key=TOKEN,
            max_retries=0,
            http_client=openai.DefaultHttpxClient(trust_env=False, verify=trust),
        )
        for _ in range(4):
            reply = client.audio.transcriptions.create(model="any", file=english_call)
            assert reply.digits == "4155550123"


@needs_nginx
def test_a_stopped_server_is_passed_over_and_no_log_holds_the_token(serving, tmp_path):
    with serving(access=Access(TOKEN)) as staying, ExitStack() as stack:
        with serving(access=Access(TOKEN)) as stopping:
            front = stack.enter_context(proxy(tmp_path, [stopping, staying]))
        for _ in range(4):
            with call_through(*front) as link:
                assert ask(link, EOF) == {"text": ""}
    logs = "".join(each.read_text() for each in tmp_path.glob("*.log"))
    assert stopping.removeprefix("ws://") in logs
    assert TOKEN not in logs


def test_the_unit_asks_for_what_it_waits_for():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string(example("ini"))
    assert unit["Unit"].get("Wants") == unit["Unit"]["After"] == "network-online.target"
