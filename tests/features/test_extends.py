import pytest

from asr.features.settings import read_feature_settings
from asr.support.errors import ConfigError


def test_a_feature_file_starts_from_a_shipped_one_or_from_a_file_beside_it(tmp_path):
    (tmp_path / "low.yaml").write_text("extends: lpcc\norder: 4\ndeltas: 1\n")
    (tmp_path / "mine.yaml").write_text("extends: low.yaml\ndeltas: 0\n")
    shipped, _ = read_feature_settings("lpcc")
    settings, _ = read_feature_settings(tmp_path / "mine.yaml")
    assert settings == shipped | {"order": "4", "deltas": "0"} != shipped


def test_a_circle_of_files_is_refused(tmp_path):
    (tmp_path / "mine.yaml").write_text("extends: mine.yaml\n")
    with pytest.raises(ConfigError, match="circle"):
        read_feature_settings(tmp_path / "mine.yaml")
