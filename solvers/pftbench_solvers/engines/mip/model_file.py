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


class _Names:
    """ride(A,C,1,A,B) for ride["A", "C", 1, "A", "B"]. Other scripts are transliterated, and clashes numbered."""

    def __init__(self) -> None:
        self.words: dict[str, str] = {}
        self._taken: Counter[str] = Counter()

    def word(self, text: str) -> str:
        if text not in self.words:
            stem = re.sub(r"[^A-Za-z0-9]+", "_", anyascii(text))[:MAX_WORD] or "_"
            self._taken[stem] += 1
            self.words[text] = stem if self._taken[stem] == 1 else f"{stem}.{self._taken[stem]}"
        return self.words[text]

    def __call__(self, component: Any) -> str:
        name, index = component.parent_component().local_name, component.index()
        if index is None:
            return name
        parts = list(index) if isinstance(index, tuple) else [index]
        kind = [re.sub(r"\W", "_", parts.pop(0), flags=re.ASCII)] if name.startswith("limit") else []
        return f"{name}({','.join(kind + [self.word(p) if isinstance(p, str) else str(p) for p in parts])})"


def write_model(model: Any, path: Path) -> None:
    names, is_lp = _Names(), path.suffix.lower() == ".lp"
    for station in sorted(model.STATIONS, key=lambda station: not (station.isascii() and station.isalnum())):
        names.word(station)
    if not len(model.DESTINATIONS):
        model.cost.expr = model.zero  # Neither format takes a model without a variable or a row.
        model.limit["nothing"] = model.zero <= 0
    # Minimising is the default, and some readers of MPS do not know the section that says so.
    options = {"labeler": names} | ({} if is_lp else {"skip_objective_sense": True})
    comment = "\\" if is_lp else "*"
    with TemporaryDirectory(prefix="pftbench-") as folder:
        body = Path(folder, "model.lp" if is_lp else "model.mps")
        model.write(str(body), io_options=options)
        with path.open("w", encoding="ascii") as file, body.open(encoding="ascii") as written:
            for note in _legend(model, names):
                file.writelines(f"{comment} {line}\n" for line in textwrap.wrap(note, 200))
            shutil.copyfileobj(written, file)


def _legend(model: Any, names: _Names) -> list[str]:
    routes = [f"{names(model.form[d])} runs {' '.join(map(names.word, route))}" for d, route in model.route.items()]
    renamed = [f"{word} is station {json.dumps(text)}" for text, word in names.words.items() if word != text]
    return ["A train formation plan, by pftbench. The cost is in car-hours a day.", *renamed, *routes]
