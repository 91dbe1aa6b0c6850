import re
import runpy
from dataclasses import replace

import pytest

from asr.experiment.recipe import load_recipe
from asr.experiment.reporting.tables import markdown_table
from asr.experiment.runner import run_cells
from asr.support.config import merge
from asr.support.shipped import ROOT, recipe_summaries, shipped_names
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus

SCRIPT = runpy.run_path(str(ROOT / "scripts/reproduce"))
CUTS = {
    "an4": {"speakers": 6},
    "an4-digits": {"speakers": 12},
    "common-voice-languages": {"speakers": 60},
    "coswara": {"speakers": ("s01", "s02")},
    "english-synth": {"speakers": 2},
    "espeak-numbers": {"speakers": 9},
    "piper-numbers": {"speakers": 1, "strings": 4},
    "librispeech": {"speakers": 1},
    "own-strings": {"speakers": 2, "takes": 4, "strings": 12, "length": 4},
    "speech-commands": {"speakers": 20},
    "speechocean762": {"speakers": 2},
    "fsdd": {"speakers": 3, "takes": 7},
    "fsdd-strings": {"speakers": 2, "strings": 12, "length": 4},
    "japanese-synth": {"speakers": 2, "takes": 4},
    "tamil-synth": {"speakers": 2, "strings": 12, "length": 4},
}
# Common Voice has no speakers to cut it by.
TOO_SLOW = ("kokoro-digits", "kokoro-numbers", "common-voice")


def cut_corpus(corpus, request):
    quick = (part for part in corpus.include if part.name not in TOO_SLOW)
    parts = tuple(cut_corpus(part, request) for part in quick)
    corpus = corpus.model_copy(update=CUTS.get(corpus.name, {}) | {"include": parts})
    if corpus.name and corpus.name.endswith("-synth"):
        pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
        return corpus
    folder = request.getfixturevalue("corpora")
    return SCRIPT["from_folder"](
        corpus, folder / "fsdd" if corpus.name == "own-strings" else folder
    )


def cut(cell, request):
    system = cell.system.model_dump()
    lighter = {
        "augment.copies": min(1, cell.system.augment.copies),
        "mle": {"passes": 2, "iterations": 2, "word_iterations": 1},
        "mse.epochs": min(1, cell.system.mse.epochs),
    }
    if cell.system.model.kind == "hmm":
        lighter["model"] = {"mixtures": 1, "background_mixtures": 2}
    if cell.system.pretraining:
        pytest.importorskip("torch", reason="needs the extra 'neural'")
        lighter["pretraining"] = {"steps": 250, "batch_seconds": 20, "width": 48, "noise": []}
    if cell.system.scenes:
        request.getfixturevalue("hub")
        lighter["scenes"] = {"hours": 0.25, "noise": []}
        lighter["features"] = {"encoder": "openai/whisper-tiny", "layer": 3, "earlier_layers": []}
        if not (cell.system.lexicon and cell.system.lexicon.train_phones):
            lighter["lexicon"] = None  # the shipped phone models need their own encoder
        lighter["mle"] = {"passes": 1, "iterations": 1}
    return replace(
        cell,
        corpus=cut_corpus(cell.corpus, request),
        split=cell.split.model_copy(update={"folds": 2}),
        system=cell.system.parse(merge(system, lighter), "cut"),
    )


@pytest.mark.parametrize("name", shipped_names("recipe"))
def test_every_recipe_is_valid_and_its_first_and_last_cells_run_cut_down(
    name, request, tmp_path, caplog
):
    recipe = load_recipe(name, {})
    assert recipe.description and not caplog.messages
    ends = recipe.cells[:: max(1, len(recipe.cells) - 1)]
    results = run_cells(
        replace(recipe, cells=tuple(cut(cell, request) for cell in ends)), out=tmp_path
    )

    assert not results.failures
    page = markdown_table(results)
    for row in results.rows:
        counts = row.stages[row.last_stage].counts
        assert counts.substitutions + counts.deletions < 0.8 * counts.words
        corpus = row.cell.corpus.name or ""
        assert not corpus.endswith("-synth") or "synthetic" in page.splitlines()[0]
        assert not corpus.endswith("-strings") or "spliced" in page.splitlines()[0]
    assert ("word error" not in page) == results.isolated


def test_every_recipe_says_what_it_shows_and_what_it_needs():
    summaries = recipe_summaries()
    assert list(summaries) == shipped_names("recipe")
    assert all(re.fullmatch(r"[^#]+\. (Needs|Downloads) .+\.", s) for s in summaries.values())


def test_reproduce_writes_the_tables_and_only_the_marked_rows(recipe, finished, tmp_path):
    page = tmp_path / "docs/results.md"
    page.parent.mkdir()
    others = "<!-- /table -->\ntext\n<!-- table: other -->\nkept\n<!-- /table -->\n"
    page.write_text(f"# Title\n<!-- table: whistles 2 -->\nstale\n{others}")
    SCRIPT["reproduce"]([recipe], root=tmp_path)
    assert (tmp_path / "docs/tables/whistles.md").read_text().endswith(markdown_table(finished))
    assert page.read_text().endswith(others) and "stale" not in page.read_text()
    header, _, row = (line for line in page.read_text().splitlines() if line.startswith("|"))
    assert header.startswith("| Front end | MLE word error |")
    assert row.startswith(f"| MFCC | {finished.rows[1].stages['MLE'].counts.word_error:.2%} |")


def test_reproduce_does_not_swallow_text_after_an_unclosed_marker():
    with pytest.raises(SystemExit, match="not closed"):
        SCRIPT["with_tables"]("<!-- table: a -->\ntext\n<!-- table: b --><!-- /table -->", "a", "")


def test_one_path_serves_a_grid_with_synthetic_speech_and_an_included_corpus(corpora, tmp_path):
    cells = load_recipe("context", {"corpus.path": str(corpora)}).cells
    assert [cell.corpus.path for cell in cells] == [corpora, corpora, None, None]
    joined = {"corpus.path": str(corpora / "an4"), "corpus.include": [{"name": "fsdd"}]}
    config = load_recipe("an4", joined).cells[0].corpus
    assert len(load_corpus(config, cache=StageCache(tmp_path))) == 1078 + 3000


def test_spliced_strings_are_grouped_by_their_takes(corpora, tmp_path):
    cut = {f"corpus.{key}": value for key, value in CUTS["fsdd-strings"].items()}
    small = {"features": "lpcc", "model.mixtures": 1, "mse.epochs": 0}
    recipe = load_recipe(
        "fsdd-strings",
        cut | small | {"corpus.path": str(corpora), "corpus.strings": 30, "corpus.takes": 4},
    )
    counts = run_cells(recipe, out=tmp_path).rows[0].stages["MLE"].counts
    assert counts.grouping.unit == "take"
    assert all(len(takes) == 4 for takes in counts.grouping.names.values())
