import json
import unicodedata

import pytest
from hypothesis import given

import pftbench
from support import instances


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ('{"name": "a",\n}', "line 2"),
        ("[1]", "one JSON object"),
        ('{"stations": [{"id": "A", "x": 1, "x": 2}]}', r'stations\[0\].x: the key "x" is given twice'),
        ("[" * 100_000, "nested"),
        ('{"name": "\\ud800"}', "surrogate"),
    ],
    ids=range(6),
)
def test_broken_json_is_explained(text, words, tmp_path):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(pftbench.InputError, match=words):
        pftbench.load(tmp_path / "a.json")


@pytest.mark.filterwarnings("ignore:.*windows-1251")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
def test_json_from_windows_editors(encoding, tmp_path):
    instance = pftbench.load("course-project-6")
    text = json.dumps(instance.to_dict(), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    (tmp_path / "a.json").write_bytes(text.encode(encoding))
    assert pftbench.load(tmp_path / "a.json") == instance


@given(instance=instances())
def test_saving_loses_nothing(instance, tmp_path):
    path = tmp_path / "instance.json"
    pftbench.save(instance, path)
    assert pftbench.load(path) == instance


def test_a_plan_whose_accents_are_stored_apart(tmp_path):
    link = {"from": "Київ", "to": "B"}
    stations = [{"id": "Київ", "accumulation_car_hours": 600}, {"id": "B"}]
    instance = pftbench.Instance(stations=stations, sections=[link], flows=[link | {"cars": 1}])
    text = '{"destinations": [{"route": ["Київ", "B"], "flows": [["Київ", "B"]]}]}'
    (tmp_path / "p.json").write_text(unicodedata.normalize("NFD", text), "utf-8")
    assert pftbench.evaluate(instance, pftbench.load_plan(tmp_path / "p.json", instance)).valid
