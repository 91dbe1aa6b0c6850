"""Which models `asr serve` holds for its flags, and that they share their encoder."""

import pickle

import pytest

import asr
from asr.cli.served_models import open_served_models


def test_a_shipped_model_is_english_and_a_trained_one_takes_any_language(prepared):
    with pytest.raises(asr.ConfigError, match="choose from en"):
        open_served_models("english-digits", [], None, None).pick("de")
    assert open_served_models(str(prepared / "m.asr"), [], None, None).pick("de").name == "m"


def test_words_need_a_language():
    with pytest.raises(asr.ConfigError, match="--words needs the language"):
        open_served_models("english-digits", [], ["digits"], None)


def test_languages_stand_beside_a_model_on_one_encoder(hub):
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    models = open_served_models("english-numbers", ["de", "it"], ["digits"], None)
    assert [each.language for each in models] == ["en", "de", "it"]
    as_a_worker_gets_them = pickle.loads(pickle.dumps(models))
    both = *models, *as_a_worker_gets_them
    assert len({each.recognizer.front_end.extractor.encoder for each in both}) == 1
    assert open_served_models(None, ["de", "it"], ["digits"], None).default.language == "de"
