"""Files that are posted over HTTP, with OpenAI's own client; and what an operator sees."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from asr.live.server.access import Access
from asr.support import limits

openai = pytest.importorskip("openai", reason="needs the extra 'dev'")

from prometheus_client.parser import text_string_to_metric_families  # noqa: E402

from asr.live.server.metrics import Metrics  # noqa: E402
from tests.live.openai_client import PATH, client, coded, post  # noqa: E402
from tests.live.processes import served  # noqa: E402
from tests.live.vosk_client import NUMBER, converse, get  # noqa: E402


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
@pytest.mark.parametrize("ending", ["wav", "mp3", "m4a", "webm", "g722"])
def test_a_file_gives_what_decoding_it_does(address, bundled, english_call, tmp_path, ending):
    path = tmp_path / f"call.{ending}"
    subprocess.run(["ffmpeg", "-v", "error", "-i", english_call, path], check=True)
    reply, result = post(address, path), bundled.decode(path)
    assert (reply.text, reply.digits) == (NUMBER, "4155550123")
    assert reply.confidence == pytest.approx(result.confidence, abs=1e-5)


def test_the_formats_and_our_own_fields(address, bundled, english_call):
    assert post(address, english_call, response_format="text").strip() == NUMBER
    options = {"timestamp_granularities": ["word"], "extra_body": {"digits": True, "length": 10}}
    full = post(address, english_call, response_format="verbose_json", **options)
    result = bundled.decode(english_call, length=10)
    assert full.text == full.segments[0].text == "4155550123"
    assert [(w.word, w.start) for w in full.words] == [
        (w.digits, round(w.start, 3)) for w in result.words
    ]
    assert full.duration == pytest.approx(result.duration, abs=1e-3)
    asked = {"pattern": [r"5\d+", r"\d{10}"]}
    assert post(address, english_call, extra_body=asked | {"min_confidence": 0}).digits[0] == "5"
    unsure = post(address, english_call, extra_body=asked | {"min_confidence": 0.5})
    assert (unsure.text, unsure.digits, unsure.rejected) == ("", "", True)


@pytest.fixture(scope="module")
def twice(call):
    """A file with the number twice over, and a long pause between."""
    return "twice.wav", coded(np.tile(call[8000], 2), 8000)


def test_verbose_json_meets_openais_schema_with_values_that_mean_something(address, twice):
    transcriptions = client(address).audio.transcriptions.with_raw_response
    raw = transcriptions.create(model="any", file=twice, response_format="verbose_json")
    reply = openai.types.audio.TranscriptionVerbose.model_validate_json(raw.text, strict=True)
    assert [each.text for each in reply.segments] == [NUMBER] * 2
    for each in reply.segments:
        # The tests by which Whisper's users keep a segment.
        assert each.no_speech_prob < 0.6
        assert each.avg_logprob > -1
        assert 0 < each.compression_ratio < 2.4
        assert math.exp(10 * each.avg_logprob) == pytest.approx(each.confidence, abs=1e-4)
    forced = {"grammar": "9{4}", "min_confidence": 0}
    wrong = post(address, twice, response_format="verbose_json", extra_body=forced)
    assert all(each.avg_logprob < -1 for each in wrong.segments)


@pytest.mark.parametrize(
    ("format", "layout"),
    [
        ("srt", "1\n{0}\n4155550123\n\n2\n{0}\n4155550123\n\n"),
        ("vtt", "WEBVTT\n\n{0}\n4155550123\n\n{0}\n4155550123\n\n"),
    ],
    ids=["srt", "vtt"],
)
def test_subtitles_have_a_cue_for_each_segment(address, twice, format, layout):
    clock = r"00:00:(\d\d,\d{3})" if format == "srt" else r"00:00:(\d\d\.\d{3})"
    text = post(address, twice, response_format=format, extra_body={"digits": True})
    cues = re.fullmatch(layout.format(f"{clock} --> {clock}"), text)
    times = [float(each.replace(",", ".")) for each in cues.groups()]
    segments = post(address, twice, response_format="verbose_json").segments
    assert times == [time for each in segments for time in (each.start, each.end)]


def test_the_model_is_listed_by_its_name_to_those_with_the_token():
    with served("--token", "s3cret", "--jobs", "1") as (_, address):
        (model,) = json.loads(get(f"{address}/v1/models?token=s3cret")[1])["data"]
        assert openai.types.Model.model_validate(model, strict=True).id == "english-digits"
        assert [each.id for each in client(address, "s3cret").models.list()] == ["english-digits"]
        with pytest.raises(openai.AuthenticationError):
            client(address).models.list()


def test_many_keywords_and_a_long_prompt_are_passed_over(address, english_call, caplog):
    hints = {"keywords": [f"word {number}" for number in range(1000)], "prompt": "digits " * 2000}
    assert post(address, english_call, extra_body=hints).digits == "4155550123"
    assert "keywords" not in caplog.text


def test_a_bad_upload_gets_a_clear_error_and_the_next_is_served(address, english_call, tmp_path):
    whole, flac = english_call.read_bytes(), coded(*soundfile.read(english_call), "FLAC")
    playlist = f"ffconcat version 1.0\nfile '{english_call}'\n".encode()
    (tmp_path / "list.txt").write_text("4155550123\n")
    too_long = np.zeros(8000 * (limits.UPLOAD_SECONDS + 1), np.int16)
    for file, fields, status, cause in (
        (("a.wav", b""), {}, 400, "a.wav: the file is empty"),
        (("a.flac", flac[: len(flac) // 2]), {}, 400, "a.flac"),
        (("a.txt", b"no audio at all, but text"), {}, 400, "not audio"),
        (("a.m4a", playlist), {}, 400, "not audio"),
        ((str(english_call), b"x" * 100), {}, 400, "not audio"),
        (("a.flac", coded(too_long, 8000, "FLAC")), {}, 413, "limit of 300 s"),
        (("a.wav", bytes(limits.UPLOAD_BYTES + 1)), {}, 413, "25 MB"),
        (("a.wav", bytes(2 * limits.UPLOAD_BYTES)), {}, 413, "25 MB"),
        (("a.wav", whole), {"length": "ten"}, 400, "not understood"),
        (("a.wav", whole), {"grammar": str(tmp_path / "list.txt")}, 400, "cannot be said"),
        (("a.wav", whole), {"response_format": "diarized_json"}, 400, "verbose_json"),
        (("a.wav", whole), {"prompt": "x" * (1 << 20)}, 400, "fields are over the limit"),
        (("a.wav", whole), {"keywords": ["a"] * 20_000}, 400, "fields are over the limit"),
        (("a.wav", whole), {"raw": "opus"}, 400, "ENCODING:RATE"),
    ):
        with pytest.raises(openai.APIStatusError) as refused:
            post(address, file, extra_body=fields)
        assert refused.value.status_code == status and cause in refused.value.body["message"]
        assert refused.value.body["type"] == "invalid_request_error"
    for kind in "application/json", "multipart/form-data", "multipart/form-data; boundary=x":
        status, text = get(address + PATH, data=b"--x\r\n", headers={"Content-Type": kind})
        assert status == 400 and "curl -F" in json.loads(text)["error"]["message"]
    assert post(address, english_call).digits == "4155550123"


def test_the_token_and_the_origins_hold_for_uploads_and_metrics(serving, english_call):
    with serving(access=Access("s3cret", ("https://shop.example",))) as address:
        with pytest.raises(openai.AuthenticationError):
            post(address, english_call, "wrong")
        with pytest.raises(openai.PermissionDeniedError):
            post(address, english_call, "s3cret", extra_headers={"Origin": "https://other.example"})
        reply = client(address, "s3cret").audio.transcriptions.with_raw_response.create(
            model="any", file=english_call, extra_headers={"Origin": "https://shop.example"}
        )
        assert reply.headers["Access-Control-Allow-Origin"] == "https://shop.example"
        paths = "/health", "/metrics", "/metrics?token=s3cret", "/absent", PATH
        assert [get(address + path)[0] for path in paths] == [200, 401, 200, 404, 405]


def test_metrics_and_the_log_count_results_and_hold_no_digits(
    serving, call, english_call, tmp_path
):
    with serving(metrics=Metrics(log_file=tmp_path / "log")) as address:
        converse(address, call[8000])
        converse(address, call[8000], {"pattern": r"515\d{7}", "min_confidence": 0.5})
        confidence = post(address, english_call).confidence
        families = text_string_to_metric_families(get(f"{address}/metrics")[1])
    found = {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}
    names = "calls_total", "results_total", "rejections_total", "delay_seconds_count"
    assert [found[f"asr_{name}", "call"] for name in names] == [2, 2, 1, 2]
    assert [found[f"asr_{name}", "upload"] for name in names] == [1, 1, 0, 1]
    assert found["asr_confidence_sum", "upload"] == pytest.approx(confidence, abs=1e-5)
    assert found["asr_confidence_bucket", "0.5", "call"] == 1
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    assert [each["rejected"] for each in lines] == [False, True, False]
    assert set(lines[0]) == {"time", "route", "confidence", "rejected", "truncated", "delay"}
