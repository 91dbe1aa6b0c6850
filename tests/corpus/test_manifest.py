import csv
import io
import json
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.layouts.detection import read_corpus
from asr.corpus.layouts.reading import Reading
from asr.corpus.layouts.rows import read_rows
from asr.support.errors import DataError
from tests.audio.signals import write_tone

CSV = "audio,text,speaker\nmy clips/a.wav,0123,ann\nzéro.wav,Zéro un,bob\n"
ROWS = [
    {"audio_filepath": "my clips/a.wav", "duration": 0.4, "text": "0123", "speaker": "ann"},
    {"audio_filepath": "zéro.wav", "duration": 1, "text": ["Zéro", "un"], "speaker": "bob"},
]
JSONL = "".join(json.dumps(row) + "\n\n" for row in ROWS)
FORMS = {
    "plain": CSV,
    "tabs": CSV.replace(",", "\t"),
    "semicolons": CSV.replace(",", ";"),
    "bars": CSV.replace(",", "|"),
    "excel": "sep=;\n" + CSV.replace(",", ";").replace("\n", ";;\r\n"),
    "blank rows": CSV.replace("\n", "\n,,\n\n"),
    "title": 'Audio\n"Calls, May",,\n\n' + CSV,
    "header case": CSV.replace("audio,text,speaker", "File Name, TRANSCRIPT ,Speaker-ID"),
    "index column": "".join(f"\t{line}\n" for line in CSV.replace(",", "\t").splitlines()),
    "quoted": CSV.replace("Zéro un", ' "Zéro,\nun"'),
    "backslashes": CSV.replace("/", "\\"),
    "other case": CSV.replace("a.wav", "a.WAV"),
    "decomposed": unicodedata.normalize("NFD", CSV),
    "repeated header": CSV + "audio,text,speaker\n",
    "fenced": f"```csv\n{CSV}```",
    "nemo": JSONL,
    "fenced json": f"```json\n{JSONL}```",
    "json array": json.dumps(ROWS, indent=2),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manifests")
    write_tone(folder / "my clips" / "a.wav", 0.5)
    write_tone(folder / "zéro.wav", 1)
    return folder


def read(folder, text, codec="utf-8", **options):
    (folder / "list.csv").write_bytes(text.encode(codec))
    corpus = read_corpus(folder / "list.csv", **options)
    return [(each.id, each.audio.duration(), each.words, each.speaker) for each in corpus]


EXPECTED = [("my_clips/a", 0.5, ("0123",), "ann"), ("zéro", 1, ("zéro", "un"), "bob")]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_corpus(folder, form):
    assert read(folder, FORMS[form]) == EXPECTED


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_encoding_gives_the_same_corpus(folder, codec):
    assert read(folder, CSV, codec) == EXPECTED


def test_a_named_code_page(folder):
    text = "file,text\nmy clips/a.wav,ноль"
    assert read(folder, text, "cp1251", encoding="cp1251")[0][2] == ("ноль",)


def test_lists_without_a_header(folder):
    assert read(folder, "zéro.wav\t007\n") == [("zéro", 1, ("007",), None)]
    assert read(folder, "zéro.wav\n") == read(folder, "path\nzéro.wav") == [("zéro", 1, None, None)]


def test_segments(folder):
    lines = (
        f'{{"audio_filepath": "zéro.wav", "offset": {at}, "duration": 0.25}}' for at in (0, 0.5)
    )
    assert [row[:2] for row in read(folder, "\n".join(lines))] == [
        ("zéro", 0.25),
        ("zéro-0.500", 0.25),
    ]
    assert read(folder, "id;wav;start;end\nx;zéro.wav;0,25;0,75")[0][:2] == ("x", 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Calls\n\naudio,text\na.wav,1.23E+09", r":4: '1\.23E\+09'"),
        ('\n{"audio_filepath": "a.wav", "text": 1.23E+09}', r":2: '1\.23E\+09'"),
        ("audio,text\na.wav,one\na.wav,two", ":3: duplicate ID 'a'"),
        ("audio,text\na.wav,one,two", ":2: 3 cells in 2 columns"),
        ('audio,text\na.wav,"one\nb.wav,two', ":2: a quotation mark"),
        ("audio,text\n,one", ":2: no audio path"),
        ("audio,text,Text\na.wav,one,two", ":1: two columns"),
        ("audio,start\na.wav,soon", ":2: 'soon' is not a time"),
        (
            '{"audio": "a.wav"}\n{"audio": \n{"audio": "c.wav"}',
            r":2: not JSON.* paths \(.asr check",
        ),
        ('{"audio": {"path": "a.wav"}}', ":1: 'audio' should be text"),
        ("name,age\nann,30", ": neither audio nor a manifest"),
        ("audio,text\n", ": no recordings"),
    ],
)
def test_a_bad_row_is_named(folder, text, message):
    with pytest.raises(DataError, match=r"list\.csv" + message):
        read(folder, text)


@given(
    st.lists(st.text('ab0 ,;|\t"é', min_size=1).filter(str.strip), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read_back(texts, delimiter, quoting):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows([("audio", "text"), *(("a.wav", text) for text in texts)])
    rows = read_rows(Path("x"), file.getvalue(), Reading())
    assert [cells["text"] for _, cells in rows] == [text.strip() for text in texts]


@pytest.mark.parametrize(("duration", "warnings"), [(0.5, 1), (0.9, 0), (7, 0), ('"long"', 0)])
def test_a_duration_at_which_nemo_would_stop_gets_a_warning(folder, caplog, duration, warnings):
    line = f'{{"audio_filepath": "zéro.wav", "duration": {duration}}}'
    (folder / "list.json").write_text(line, "utf-8")
    assert len(read_corpus(folder / "list.json")[0].audio.read()[0]) == 8000
    assert caplog.text.count("NeMo would stop") == warnings
