import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from asr.experiment.recipe import load_recipe
from asr.support.config import parse_overrides
from asr.support.errors import ConfigError

RECIPE = """
corpus: {name: fsdd}
features: {order: 6}
decode: {length: reference}
grid:
  features: [lpcc, le-lpcc]
  ingredient:
    all: {}
    no-energy: {features.energy: false, mse: {epochs: 1}}
"""


@pytest.fixture
def load(tmp_path):
    def load(*arguments, text=RECIPE):
        (tmp_path / "trial.yaml").write_text(text)
        return load_recipe(tmp_path / "trial.yaml", parse_overrides(arguments))

    return load


def labels(recipe):
    return [" ".join(cell.labels.values()) for cell in recipe.cells]


def test_cells_are_the_product_of_the_axes_over_the_base(load):
    recipe = load()
    assert labels(recipe) == ["lpcc all", "lpcc no-energy", "le-lpcc all", "le-lpcc no-energy"]
    system = recipe.cells[3].system
    assert (system.features.kind, system.features.order) == ("le-lpcc", 6)
    assert (system.features.energy, system.mse.epochs) == (False, 1)
    assert system.decode.length == "reference"


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("features=mfcc", ["mfcc all", "mfcc no-energy"]),
        ("ingredient=all", ["lpcc all", "le-lpcc all"]),
        ("grid.ingredient=[no-energy]", ["lpcc no-energy", "le-lpcc no-energy"]),
        ("grid.features=[mfcc]", ["mfcc all", "mfcc no-energy"]),
        ("grid={features.order: [2, 4]}", ["2", "4"]),
        ("grid={features: {order: [2, 4]}}", ["2", "4"]),
        ("grid={}", [""]),
    ],
)
def test_the_command_line_pins_and_replaces_axes(load, argument, expected):
    assert labels(load(argument)) == expected


def test_a_new_axis_overrides_the_base(load):
    recipe = load("features=mfcc", "ingredient=all", "grid.features.order=[2,4]")
    assert [cell.system.features.order for cell in recipe.cells] == [2, 4]


@pytest.mark.parametrize("step", [1, -1])
def test_a_front_end_is_swapped_before_its_keys_are_changed(load, step):
    (cell,) = load("grid={}", *["features.order=4", "features=le-lpcc"][::step]).cells
    assert (cell.system.features.kind, cell.system.features.order) == ("le-lpcc", 4)


def test_the_command_line_beats_a_variant_and_says_so(load, caplog):
    assert {cell.system.mse.epochs for cell in load("mse.epochs=0").cells} == {0}
    assert "sets mse.epochs in every row" in caplog.text


def test_paths_start_from_the_recipe_or_from_the_command_line(load, tmp_path, monkeypatch):
    for folder in "data", "elsewhere/data":
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "mine.yaml").write_text("mse: {epochs: 2}")
    monkeypatch.chdir(tmp_path / "elsewhere")
    text = "corpus: {path: data, include: [{path: data}]}\ngrid: {system: [mine.yaml]}"
    (cell,) = load(text=text).cells
    assert cell.corpus.path == cell.corpus.include[0].path == tmp_path / "data"
    assert (cell.labels, cell.system.mse.epochs) == ({"system": "mine.yaml"}, 2)
    assert load("corpus.path=data", text=text).cells[0].corpus.path == tmp_path / "elsewhere/data"


def test_a_file_of_words_is_found_beside_the_recipe_and_a_set_is_no_folder(load, tmp_path):
    (tmp_path / "digits").mkdir()
    (tmp_path / "words.txt").write_text("hash")
    text = "corpus: {name: fsdd}\nlexicon: {language: en, words: [digits, words.txt]}"
    (cell,) = load(text=text).cells
    assert cell.system.lexicon.words == ("digits", str(tmp_path / "words.txt"))


@pytest.mark.parametrize("arguments", [[], ["grid={}", "features=mfcc"], ["mse.epochs=0"]])
def test_the_resolved_recipe_gives_the_same_cells(load, arguments):
    recipe = load("seed=7", "grid.corpus.snr_db=[null,5]", *arguments)
    assert load(text=yaml.safe_dump(recipe.resolved, sort_keys=False)).cells == recipe.cells


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("corpse.path=x", "did you mean 'corpus'"),
        ("features.ordre=4", "did you mean 'order'"),
        ("grid.features.order=[4,0]", "features.order: should be greater"),
        ("grid.featurs=[lpcc]", "did you mean 'features'"),
        ("grid.features=[lpcc,lpcc]", "listed twice"),
        ("grid.features=[]", "no values"),
        ("grid.features=[lpcc,mfc]", "did you mean 'mfcc'"),
        ("features.kind=mfc", "did you mean 'mfcc'"),
        ("grid.description=[a,b]", "unknown key 'description'"),
        ("ingredient=no-enrgy", "did you mean 'no-energy'"),
        ("measures=[confusion]", "did you mean 'confusions'"),
        ("split.folds=1", "split.folds"),
        (f"grid.seed={list(range(600))}", "2400 cells"),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_setting_in_any_cell_is_refused_by_name(load, argument, cause):
    with pytest.raises(ConfigError, match=rf"trial\.yaml: .*{cause}"):
        load(argument)


keys = st.sampled_from(
    ["grid", "grid.features", "grid.x", "x", "corpus", "corpus.path", "corpus.include", "."]
) | st.sampled_from(["system", "system.x", "features", "features.order", "mse", "measures"])
values = st.recursive(
    st.sampled_from(["", "null", "4", "lpcc", "~x", "\0"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(keys, inner, max_size=2),
    max_leaves=4,
)


@given(st.dictionaries(keys, values, max_size=2))
def test_any_overrides_give_cells_or_one_line(overrides):
    try:
        assert load_recipe("demo", overrides).cells
    except ConfigError as error:
        assert "\n" not in str(error)
