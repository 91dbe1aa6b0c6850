"""The manual: its examples run, its links lead somewhere, and it names every config key."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from asr.corpus.config import CorpusConfig
from asr.corpus.split import SplitConfig
from asr.features.config import LdaConfig
from asr.pretraining.config import PretrainingConfig
from asr.support.shipped import ROOT, shipped_names
from asr.system.config import SystemConfig, load_system

PAGES = [
    *sorted(ROOT.glob("*.md")),
    *sorted((ROOT / "docs").glob("*.md")),
    *(ROOT / "models").glob("*.md"),
]
NOT_RUN = ("scripts/", "corpus.path=", "pip install", "activate")  # set-up, or needs a corpus
NEEDS_HUB = re.compile(
    r"asr build|asr\.load\(\)|asr (decode|listen|align|plot|redact)(?!.*--model)"
)
SMALL_DEMO = "demo corpus.speakers=2 corpus.strings=9 corpus.length=3 mle.passes=1"


def examples(page):
    return re.findall(r"^```(sh|python|yaml)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, english_call):
    (tmp_path / "call.wav").write_bytes(english_call.read_bytes())
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, code in examples(page):
        if named := re.match(r"# (\S+\.(yaml|py))\n", code):
            (tmp_path / named[1]).write_text(code, "utf-8")
            if "extends:" in code:
                load_system(tmp_path / named[1])
        elif language != "yaml" and (os.environ.get("ASR_TEST_HUB") or not NEEDS_HUB.search(code)):
            lines = [line for line in code.splitlines() if not any(n in line for n in NOT_RUN)]
            script = "\n".join(lines).replace("run demo", f"run {SMALL_DEMO}")
            command = ["sh", "-ec", script] if language == "sh" else [sys.executable, "-c", script]
            done = subprocess.run(
                command,
                cwd=tmp_path,
                env=os.environ | {"PATH": path},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, f"{script}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", page.read_text("utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_page_is_long(page):
    assert len(re.findall(r"\S*\w\S*", page.read_text("utf-8"))) <= 3000


def test_every_config_key_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    systems = [load_system(name) for name in shipped_names("system")]
    sections = {type(getattr(each, key)) for each in systems for key in SystemConfig.model_fields}
    for section in [
        *sections - {int, type(None)},
        LdaConfig,
        PretrainingConfig,
        CorpusConfig,
        SplitConfig,
    ]:
        for key in section.model_fields:
            assert re.search(rf"[`.]{key}[`:]", manual), f"{section.__name__}.{key}"
