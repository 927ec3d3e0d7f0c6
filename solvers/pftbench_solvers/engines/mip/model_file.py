"""Write the named model as an LP or MPS file, with names that every solver reads."""

import json
import re
import shutil
import textwrap
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from anyascii import anyascii

# CBC reads names of up to 100 characters, and a name holds up to four stations.
MAX_WORD = 16
MAX_COMMENT_WIDTH = 200
# The components whose index begins with a kind of limit.
INDEXED_BY_KIND = ("limit", "limit_digit", "limit_carry")


class _FileNames:
    """ride(A,C,1,A,B) for ride["A", "C", 1, "A", "B"]. Other scripts are transliterated, and clashes numbered."""

    def __init__(self) -> None:
        self.words: dict[str, str] = {}
        self._taken: Counter[str] = Counter()

    def word(self, text: str) -> str:
        if text not in self.words:
            latin = re.sub(r"[^A-Za-z0-9]+", "_", anyascii(text))
            stem = latin[:MAX_WORD] or "_"
            self._taken[stem] += 1
            self.words[text] = stem if self._taken[stem] == 1 else f"{stem}.{self._taken[stem]}"
        return self.words[text]

    def __call__(self, component: Any) -> str:
        name = component.parent_component().local_name
        index = component.index()
        if index is None:
            return name
        subscripts = list(index) if isinstance(index, tuple) else [index]
        words = []
        if name in INDEXED_BY_KIND:
            # A kind of limit is no station: it is not cut short, and needs no line in the legend.
            kind = subscripts.pop(0)
            words.append(re.sub(r"\W", "_", kind, flags=re.ASCII))
        for subscript in subscripts:
            words.append(self.word(subscript) if isinstance(subscript, str) else str(subscript))
        return f"{name}({','.join(words)})"


def write_model(model: Any, path: Path) -> None:
    """The path's ending chooses the format: .lp, or else MPS."""
    names = _FileNames()
    # Ids that need no change come first, so that they keep their names in a clash.
    for station in sorted(model.STATIONS, key=_needs_change):
        names.word(station)
    if not len(model.DESTINATIONS):
        model.cost.expr = model.zero  # Neither format takes a model without a variable or a row.
        model.limit["nothing"] = model.zero <= 0
    options: dict[str, Any] = {"labeler": names}
    if path.suffix.lower() == ".lp":
        body_name = "model.lp"
        comment_mark = "\\"
    else:
        body_name = "model.mps"
        comment_mark = "*"
        # Minimising is the default, and some readers of MPS do not know the section that says so.
        options["skip_objective_sense"] = True
    with TemporaryDirectory(prefix="pftbench-") as folder:
        body = Path(folder, body_name)
        model.write(str(body), io_options=options)
        with path.open("w", encoding="ascii") as file, body.open(encoding="ascii") as written:
            for note in _legend(model, names):
                file.writelines(f"{comment_mark} {line}\n" for line in textwrap.wrap(note, MAX_COMMENT_WIDTH))
            shutil.copyfileobj(written, file)


def _needs_change(station: str) -> bool:
    return not (station.isascii() and station.isalnum())


def _legend(model: Any, names: _FileNames) -> list[str]:
    """What the file is, each id that was changed, and each destination's route."""
    routes = []
    for destination, route in model.route.items():
        variable = names(model.form[destination])
        stations = " ".join(names.word(station) for station in route)
        routes.append(f"{variable} runs {stations}")
    # Only now are the stations named that routes merely pass.
    renamed = [f"{word} is station {json.dumps(text)}" for text, word in names.words.items() if word != text]
    return ["A train formation plan, by pftbench. The cost is in car-hours a day.", *renamed, *routes]
