"""Chromium, driven over its DevTools socket on loopback, with a recording as its microphone."""

import json
import os
import subprocess
import time
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

from websockets.sync.client import connect

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-port=0 "
    "--use-fake-ui-for-media-stream --use-fake-device-for-media-stream"
)


def eventually(probe, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


class Tab:
    def __init__(self, link):
        self.link = link

    def command(self, method, **params):
        self.link.send(json.dumps({"id": 1, "method": method, "params": params}))
        while "id" not in (reply := json.loads(self.link.recv(60))):
            pass
        return reply["result"]

    def run(self, script):
        outcome = self.command(
            "Runtime.evaluate", expression=script, userGesture=True, returnByValue=True
        )
        return outcome["result"].get("value")

    def open(self, address, width):
        size = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": width < 600}
        self.command("Emulation.setDeviceMetricsOverride", **size)
        self.command("Page.navigate", url=address)
        eventually(lambda: self.run("!!document.querySelector('form')?.onsubmit"))


@contextmanager
def chromium(program, recording, profile):
    command = [program, *FLAGS.split(), f"--use-file-for-fake-audio-capture={recording}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    command += [f"--user-data-dir={profile}", "about:blank"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as browser:
        try:
            listing = profile / "DevToolsActivePort"
            port = eventually(lambda: listing.exists() and listing.read_text().split())[0]

            def tabs():
                with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/json") as reply:
                    return [each for each in json.load(reply) if each["type"] == "page"]

            address = eventually(tabs)[0]["webSocketDebuggerUrl"]
            with connect(address, proxy=None, max_size=None) as link:
                yield Tab(link)
        finally:
            browser.terminate()
