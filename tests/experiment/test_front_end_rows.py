"""What a run says and keeps of the front ends that come from outside the toolkit."""

import json

import pytest

from asr.experiment.reporting.tables import markdown_table
from asr.experiment.runner import run_recipe
from asr.support.errors import ConfigError


def test_a_whisper_row_says_that_it_was_pretrained(recipe, random_encoder):
    row = {
        "features": "whisper",
        "features.encoder": str(random_encoder),
        "features.lda.dimensions": 12,
    }
    results = run_recipe(recipe, {"grid": {"front end": {"lpcc": {}, "whisper": row}}})
    assert "Whisper's encoder in row 2 was pretrained on 680,000 hours" in markdown_table(results)
    assert results.rows[1].stages["MSE"].counts.word_error < 0.1


def test_with_no_network_the_row_is_left_out_and_the_table_says_why(recipe, no_hub):
    results = run_recipe(recipe, {"grid.features": ["whisper", "lpcc"]})
    note = "Left out, row 1 (whisper): 'openai/whisper-tiny' could not be downloaded"
    assert [row.number for row in results.rows] == [2]
    assert note in markdown_table(results) and "680,000" not in markdown_table(results)
    assert "Left out, row 1" in (results.folder / "report.html").read_text()
    assert json.loads((results.folder / "results.json").read_text())["missing"][0]["row"] == 1
    with pytest.raises(ConfigError, match="could not be downloaded"):
        run_recipe(recipe, {"features": "whisper"})


def test_a_runs_folder_keeps_its_plugins_as_they_were_run(recipe, monkeypatch, no_plugins):
    source = (
        "import asr, numpy as np\n"
        "@asr.register_front_end('spectrum')\n"
        "def spectrum(frames, config):\n"
        "    return np.log(np.abs(np.fft.rfft(frames[:, 104:136])) + 1e-3)\n"
    )
    (plugin := recipe.parent / "spectrum_plugin.py").write_text(source)
    monkeypatch.setenv("ASR_PLUGINS", str(plugin))
    settings = {"features": "spectrum", "mse.epochs": 0}
    first = run_recipe(recipe, settings)
    assert (first.folder / "plugins-used/spectrum_plugin.py").read_text() == source
    plugin.write_text("# edited, but not run again")
    assert (
        run_recipe(recipe, settings).folder / "plugins-used/spectrum_plugin.py"
    ).read_text() == source
    assert not (run_recipe(recipe, {"features": "lpcc"}).folder / "plugins-used").exists()
