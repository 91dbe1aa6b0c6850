"""OpenAI's own client, for the tests of uploads."""

import io

import openai
import soundfile

PATH = "/v1/audio/transcriptions"


def client(address, key="any"):
    plain = openai.DefaultHttpxClient(trust_env=False)
    url = address.replace("ws", "http") + "/v1"
    return openai.OpenAI(base_url=url, api_key=key, max_retries=0, http_client=plain)


def post(address, file, key="any", **options):
    return client(address, key).audio.transcriptions.create(model="whisper-1", file=file, **options)


def coded(samples, rate, format="WAV"):
    soundfile.write(file := io.BytesIO(), samples, rate, format=format)
    return file.getvalue()
