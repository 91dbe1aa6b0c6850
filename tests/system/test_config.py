from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.support.config import parse_overrides
from asr.support.errors import ConfigError
from asr.support.shipped import shipped_names
from asr.support.yaml_files import parse_yaml
from asr.system.config import load_system


def load(tmp_path, text):
    (tmp_path / "system.yaml").write_text(text)
    return load_system(tmp_path / "system.yaml")


@pytest.mark.parametrize("name", shipped_names("system"))
def test_shipped_systems_survive_being_stored(name):
    config = load_system(name)
    assert type(config).parse(config.model_dump(mode="json"), name) == config


def test_a_front_end_is_swapped_before_its_keys_are_changed():
    config = load_system("baseline", parse_overrides(["features.order=4", "features=le-lpcc"]))
    assert (config.features.kind, config.features.order) == ("le-lpcc", 4)


def test_values_take_their_type_from_the_key(tmp_path):
    config = load(
        tmp_path, "mse: {step: 1e-3}\nfeatures: {cms: no}\nmodel: {vocabulary: [no, on, 007]}"
    )
    assert (config.mse.step, config.features.cms) == (0.001, False)
    assert config.model.vocabulary == ("no", "on", "007")


def test_paths_resolve_from_the_file(tmp_path):
    (tmp_path / "noise").mkdir()
    (tmp_path / "front.yaml").write_text("order: 5")
    config = load(tmp_path, "features: front.yaml\naugment: {noise: noise}")
    assert (config.features.order, config.augment.noise) == (5, tmp_path / "noise")


def test_a_folder_beside_the_file_does_not_hide_a_set_of_words(tmp_path):
    (tmp_path / "digits").mkdir()
    (tmp_path / "words.txt").write_text("hash")
    config = load(tmp_path, "lexicon: {language: en, words: [digits, words.txt]}")
    assert config.lexicon.words == ("digits", str(tmp_path / "words.txt"))


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mse: {epoch: 3}", "mse: unknown key 'epoch'; did you mean 'epochs'"),
        ("model: {state: 3}", "model: unknown key 'state'; did you mean 'states'"),
        ("model: {states: 0}", "model.states: should be greater than or equal to 1"),
        ("model: {kind: hm}", "did you mean 'hmm'"),
        ("features: lpccc", "did you mean 'lpcc'"),
        ("features: {kind: mfc}", "did you mean 'mfcc'"),
        ("features: {lda: {dimensions: 40}}", "at most 39"),
        ("mse: {step: .nan}", "mse.step"),
        ("# only a comment", "nothing is set"),
        ("extends:\nseed: 1", "'extends' is empty"),
        ("mse: 3", "section"),
        ("decode: {length: 5-2}", "backwards"),
        ("seed: 1\nseed: 2", ":2: the key 'seed' is repeated"),
        ("mse:\n\tepochs: 1", ":2: .*spaces"),
        ("seed: !!python/object/apply:os.getpid []", "tag"),
        ("extends: system.yaml", "circle"),
        ("a: &a [*a]", "nested"),
        ("a: " + "[" * 5000, "nested"),
        (BOMB, "aliases"),
    ],
    ids=lambda value: value[:24],
)
def test_a_wrong_config_gets_one_line_with_the_cause(tmp_path, text, message):
    with pytest.raises(ConfigError, match=message) as raised:
        load(tmp_path, text)
    assert "\n" not in str(raised.value)


@given(st.text("ab1: \n-[]{},&*!<|'\"#?\\x", max_size=30))
def test_any_text_is_plain_data_or_a_clear_error(text):
    with suppress(ConfigError):
        assert isinstance(parse_yaml(text, "text"), str | list | dict)


@pytest.mark.parametrize(
    ("system", "overrides", "ignored"),
    [
        ("baseline", {"features": "mfcc", "features.order": 8}, ["order"]),
        ("baseline", {"features": {"unstable": "keep", "layer": 2}}, ["layer", "unstable"]),
        ("neural", {"features.cms": True, "features.deltas": 1}, ["cms"]),
        ("whisper", {"features.cvn": True, "features.preemphasis": 0}, ["preemphasis"]),
        (
            "whisper",
            {"features.cms_prior": 3, "features.delta_window": 4},
            ["cms_prior", "delta_window"],
        ),
        ("whisper", {"features.frame_ms": 40, "features.virtual_padding": True}, ["frame_ms"]),
        ("best", {"features.kind": "lpcc", "features.order": 10}, []),  # its `filters` is shipped
    ],
)
def test_a_key_that_the_front_end_ignores_gets_a_warning(system, overrides, ignored, caplog):
    kind = load_system(system, overrides).features.kind
    warning = "features.{} is set, but the front end '{}' ignores it"
    assert caplog.messages == [warning.format(key, kind) for key in ignored]


def test_so_does_one_in_a_users_file_unless_it_is_replaced_or_a_run_wrote_it(tmp_path, caplog):
    (tmp_path / "front.yaml").write_text("kind: mfcc\norder: 5")
    load(tmp_path, "features: front.yaml\nfeatures.unstable: keep")
    assert [message.split()[0] for message in caplog.messages] == [
        "features.order",
        "features.unstable",
    ]
    caplog.clear()
    load_system(tmp_path / "system.yaml", {"features": "lpcc"})
    load(tmp_path, load_system("neural").model_dump_json())
    assert not caplog.messages


def test_an_extractor_sets_its_own_hop_unless_another_is_asked_for():
    assert load_system("best", {"features.kind": "whisper"}).features.hop_ms == 20
    with pytest.raises(ConfigError, match="whisper front end has a hop of 20"):
        load_system("whisper", {"features.hop_ms": 10})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((t, t) for t in ["{words}_{speaker}.wav", "{speaker}/{words}", "{words}", r"[A-Z]{2}\d"]),
        *[("[a, b]", ["a", "b"]), ("{a: {b: [1]}}", {"a": {"b": ["1"]}}), ("{}", {})],
    ],
)
def test_a_setting_is_yaml_only_if_it_is_a_list_or_a_section(text, value):
    assert parse_overrides([f"key={text}"]) == {"key": value}
