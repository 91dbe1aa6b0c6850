import io
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from asr.cli.progress_bars import Bars


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.changed = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self.changed:
            self.changed.notify_all()
            return super().write(text)

    def shows(self, *texts):
        with self.changed:
            return self.changed.wait_for(lambda: all(t in self.getvalue() for t in texts), 60)


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    return Terminal()


def test_nested_loops_in_several_threads_are_drawn_as_plain_text(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    bars = Bars(delay=0)

    def work(name):
        wanted = ("outer", "[/b] left", "[red] right", "50%")
        return [step == 0 or terminal.shows(*wanted) for step in bars.track(range(2), name, 2)]

    with bars.drawing(), ThreadPoolExecutor(2) as pool:
        done = list(bars.track(pool.map(work, ["[/b] left", "[red] right"]), "outer", 2))
    assert done == [[True, True]] * 2
    assert terminal.getvalue().endswith("\x1b[2K")  # the last thing done is to erase a line


def test_a_message_takes_the_place_of_the_bars(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    bars = Bars(delay=0)
    with bars.drawing():
        for _ in bars.track([1], "loop", 2):
            assert terminal.shows("loop")
            with bars.hidden():
                terminal.write("message\n")
    assert "\x1b[2Kmessage\n" in terminal.getvalue()


def test_quick_work_draws_nothing(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    bars = Bars(delay=3600)
    with bars.drawing():
        for _ in bars.track(range(3), "quick", 3):
            time.sleep(0.2)  # so that the drawing thread has its chance
    assert terminal.getvalue() == ""
