import functools
import threading
import zipfile
from dataclasses import replace
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from asr.corpus.config import CorpusConfig
from asr.corpus.named import published
from asr.support.errors import DataError
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus
from tests.audio.signals import write_tone


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def archive(tmp_path, server):
    take = write_tone(tmp_path / "source" / "recordings" / "7_ann_0.wav")
    with zipfile.ZipFile(tmp_path / "fsdd.zip", "w") as packed:
        packed.write(take, "fsdd-abc/recordings/7_ann_0.wav")
        packed.writestr("fsdd-abc/../../../escaped", "unused")
    url = f"http://127.0.0.1:{server.server_port}/fsdd.zip"
    return replace(published.FSDD, url=url, digest=published.FSDD.digest_of(tmp_path / "source"))


def test_a_corpus_is_downloaded_once_and_only_its_files_unpacked(tmp_path, archive, monkeypatch):
    monkeypatch.setattr(published, "FSDD", archive)
    cache = StageCache(tmp_path / "cache")
    (take,) = load_corpus(CorpusConfig(name="fsdd"), cache=cache)
    assert (take.words, take.audio.duration()) == (("seven",), 0.5)
    (tmp_path / "fsdd.zip").unlink()
    assert load_corpus(CorpusConfig(name="fsdd"), cache=cache) == [take]
    assert [path for path in cache.root.rglob("*") if path.is_file()] == [take.audio.path]
    assert not list(tmp_path.rglob("escaped"))


@pytest.mark.parametrize("cause", ["differ", "damaged", "404", "no connection"])
def test_a_failed_download_leaves_nothing_and_says_to_give_a_path(tmp_path, server, archive, cause):
    if cause == "differ":
        archive = replace(archive, digest="0" * 64)
    elif cause == "damaged":
        (tmp_path / "fsdd.zip").write_text("<html>")
    elif cause == "404":
        (tmp_path / "fsdd.zip").unlink()
    else:
        server.RequestHandlerClass = lambda *connection: None  # hangs up without a reply
    with pytest.raises(DataError, match=rf"{cause}.*corpus\.path="):
        archive.fetch(StageCache(tmp_path / "cache"))
    assert not list((tmp_path / "cache" / "downloads").iterdir())


@pytest.mark.parametrize("archive", [published.AN4, published.FSDD], ids=["an4", "fsdd"])
def test_the_pinned_digests_are_those_of_the_published_files(corpora, archive):
    assert archive.digest_of(corpora / archive.name) == archive.digest
