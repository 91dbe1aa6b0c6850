import base64
import re
import shutil

import pytest
import soundfile


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_shows_the_number_that_the_microphone_hears(address, call, tmp_path, width):
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on the PATH")
    from tests.live.browser import chromium, eventually

    soundfile.write(tmp_path / "microphone.wav", call[16000], 16000)  # it is played in a loop
    with chromium(program, tmp_path / "microphone.wav", tmp_path / "profile") as tab:
        tab.open(address.replace("ws", "http"), width)
        tab.run("pattern.value = '(1'; button.click()")
        assert "never closed" in eventually(lambda: tab.run("find('.problem')?.textContent"))
        eventually(lambda: tab.run("button.textContent == 'Listen'"))

        tab.run(r"pattern.value = '\\d{10}'; button.click()")
        eventually(lambda: tab.run("partial.textContent"))
        eventually(lambda: tab.run("find('.number')?.textContent == '4155550123'"))
        assert re.fullmatch(r"\d+% confident", tab.run("find('li small').textContent"))
        assert tab.run("document.documentElement.scrollWidth") <= width
        picture = tab.command("Page.captureScreenshot")["data"]
        (tmp_path / "page.png").write_bytes(base64.b64decode(picture))  # for people to look at
        tab.run("button.click()")
        assert tab.run("[button.textContent, pattern.disabled]") == ["Listen", False]
