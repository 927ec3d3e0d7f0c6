"""Styles, scripts and images in the forms in which the page's one file holds them.

The scripts are ES modules, and no bundler is needed to ship them. Each becomes a data: URL, and an import map tells
the browser which URL a name such as "#scripts/main.js" stands for. Modules import each other by those names, because
a relative path means nothing inside a data: URL. The project's package.json gives editors the same names.
"""

import json
from base64 import b64encode
from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable

from markupsafe import Markup

ASSETS = files("pftbench.present.plan_page") / "assets"


def asset_text(*paths: str) -> Markup:
    """These files of ours, one after another, to be put into the page as they are."""
    return Markup("\n".join(ASSETS.joinpath(path).read_text(encoding="utf-8") for path in paths))


def import_map() -> Markup:
    imports = {}
    for path, file in _modules_in(ASSETS / "scripts", "scripts"):
        # With this comment, the browser's console and debugger show the file's name in place of its URL.
        source = f"{file.read_text(encoding='utf-8')}//# sourceURL={path}\n"
        imports[f"#{path}"] = data_url("text/javascript", source.encode())
    return script_json({"imports": imports})


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def script_json(value: object) -> Markup:
    """JSON for a script element. With no "<" in it, no name can end the element or start a comment."""
    # Jinja's own `tojson` also escapes every non-ASCII letter, as six bytes where UTF-8 has two or three.
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def _modules_in(folder: Traversable, folder_path: str) -> Iterator[tuple[str, Traversable]]:
    """Each script's path and file. They are sorted, so that a plan gives the same page on every system."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        path = f"{folder_path}/{entry.name}"
        if entry.is_dir():
            yield from _modules_in(entry, path)
        elif entry.name.endswith(".js"):
            yield path, entry
