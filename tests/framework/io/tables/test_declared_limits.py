"""Limits that are declared from outside. The models are made on import, so this needs a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys
from pathlib import Path

from pftbench.model.limits import LIMIT_KINDS, LimitKind, Unit

for field, site, unit, header in (
    ("formed_trains", "station", Unit.TRAINS, "Trains made up"),
    ("carried_cars", "section", Unit.CARS, "Haulage"),
    ("all_tracks", "polygon", Unit.TRACKS, "Bowl roads"),
):
    words = dict.fromkeys(("name", "field", "description", "title", "load_words", "need_words"), field)
    LIMIT_KINDS.append(LimitKind(site=site, unit=unit, headers=(header,), **words))

import pytest
from table_support import as_workbook, read_with_notes

from pftbench import InputError
from pftbench.io.tables.instance.writer import write_instance

folder = Path(sys.argv[1])


def read(station="Trains made up, trains a day", section="Haulage", setting="Bowl roads", tracks="12"):
    tables = {
        "stations": f"id|cm|tek|{station} / A|500|4|7 / B|500|4|unlimited",
        "sections": f"from|to|{section} / A|B|900 cars",
        "flows": "from|to|cars / A|B|100",
        "settings": f"train_length|50 / {setting}|{tracks}",
    }
    return read_with_notes(as_workbook(folder, tables))


instance, notes = read()
assert [station.formed_trains for station in instance.stations] == [7, None]
assert (instance.sections[0].carried_cars, instance.rules.all_tracks, notes) == (900, 12, "")
assert read(tracks="unlimited")[0].rules.all_tracks is None

for name, template in (("out.xlsx", False), ("out", False), ("template.xlsx", True)):
    write_instance(instance, folder / name, template)
    assert read_with_notes(folder / name)[0].to_dict() == instance.to_dict()

with pytest.raises(InputError, match="looks like formed_trains, which is in trains"):
    read(station="Trains made up, km")
assert " or formed_trains." in read(station="Some other limit")[1]
assert " or carried_cars." in read(section="Trains made up")[1]
assert " all_tracks." in read(setting="Some other limit")[1]
"""


def test_a_declared_limit_is_read_written_and_named_in_hints(tmp_path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[3]), *sys.path])}
    done = subprocess.run([sys.executable, "-c", SCRIPT, tmp_path], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
