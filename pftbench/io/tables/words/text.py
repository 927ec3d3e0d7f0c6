"""Text in cells: tidied when read, and quoted when written if tidying would change it."""

import json
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from pftbench.io.tables.sheet import Cell, Unreadable

MAX_WORDS_IN_KEY = 8
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_PUNCTUATION = str.maketrans("’‘ʼ`´′‐‑‒–—−«»“”", "''''''------\"\"\"\"")
# Cyrillic letters, and the Latin ones that they are taken for or typed as.
_LOOKALIKES = str.maketrans("авеєэёікмнорстухїѕј", "abeeeeikmhopctyxisj")
TOTALS = "total|totals|grand total|sum|σ|∑|разом|усього|всього|сума|підсумок|итого|всего|сумма|итог|合计|总计|共计"
_TOTAL = re.compile(
    rf"({TOTALS})( (cars|wagons|out|in|sent|received|вагон\w*|ваг|відправ\w*|отправ\w*|приб\w*))?[ .:]*"
)
_DASH = re.compile(r"[-_.]+|[xх×✕✖✗╳\\/]+")
_DITTO = re.compile(r"""-* ?(["„〃]|''|,,) ?-*|-+ ?(//|\|\|) ?-+|ditto|do\.|same|as above|то же|те (саме|ж)|同上""")
# Chinese forms pad a short label, as in "合 计".
_SPACED_OUT = re.compile(r"([\u3400-\u9fff] )+[\u3400-\u9fff]")
_REMARK = re.compile(r"[#*`]|//|(notes?|source|приміт\w+|примеч\w+|джерело|источник)\b|(注|备注|说明):")


@lru_cache(maxsize=2**16)
def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def text_of(cell: Cell) -> str:
    """A station code stored as 101.0 is "101"."""
    if isinstance(cell, str):
        if cell.startswith('"') and cell.endswith('"'):
            with suppress(ValueError):
                return json.loads(cell).encode().decode()  # Encoding refuses half of a surrogate pair.
        return tidy(cell)
    if cell is None or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def exact(text: str) -> str:
    """The cell that `text_of` reads as exactly this text, and that nothing takes for a total or a remark."""
    if not _needs_quotes(text):
        return text
    quoted = json.dumps(text, ensure_ascii=not text.isprintable())
    return quoted.replace("_x", "\\u005fx")


def _needs_quotes(text: str) -> bool:
    if not text or text != tidy(text) or not text.isprintable():
        return True
    # In an xlsx file, _x0041_ stands for a letter, and in a CSV file, sep= declares the delimiter.
    if "_x" in text or text.startswith(('"', "sep=")):
        return True
    return is_total(text) or is_remark(text) or is_dash(text)


@lru_cache(maxsize=2**16)
def loose(text: str) -> str:
    """The same for any letter case, spacing, and kind of apostrophe or dash."""
    return tidy(unicodedata.normalize("NFKC", text.translate(_PUNCTUATION))).casefold().replace("ё", "е")


@lru_cache(maxsize=2**16)
def skeleton(text: str) -> str:
    """Only letters and digits, and the same for Latin and Cyrillic letters that look alike."""
    return re.sub(r"[\W_]+", "", loose(text).translate(_LOOKALIKES))


def words_of(text: str) -> str:
    """Lower-case words with single spaces between: "fromNode_ID" is "from node id"."""
    words = " ".join(re.findall(r"[^\W_]+", loose(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))
    return words.replace(" ", "") if _SPACED_OUT.fullmatch(words) else words


def question_key(subject: str, name: str) -> str:
    """What `--answer` takes for a question on a sheet or a text. It has no dates, so that it fits next month's too."""
    words = re.findall(r"[^\W\d_]+(?:\d$)?", loose(name))[:MAX_WORDS_IN_KEY]
    return f"{subject}.{'-'.join(words)}" if words else subject


def word_pattern(alternatives: str) -> re.Pattern[str]:
    """Matches whole words, and anywhere in Chinese, which has no spaces."""
    # The Latin, Greek and Cyrillic letters. "Any letter but a Chinese one" takes far longer to compile.
    letter = r"[A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u052f\u1e00-\u1eff]"
    edge = rf"(?:(?<!{letter})|(?!{letter}))"
    return re.compile(rf"{edge}(?:{alternatives}){edge}")


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(loose(cell).split(",")[0]) is not None


def is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and _REMARK.match(loose(cell)) is not None


def is_ditto(cell: Cell) -> bool:
    """The same as in the cell above."""
    return isinstance(cell, str) and _DITTO.fullmatch(loose(cell)) is not None


def is_dash(cell: Cell) -> bool:
    """A dash or a cross: nothing here."""
    return isinstance(cell, str) and _is_dash(cell)


@lru_cache(maxsize=2**14)
def _is_dash(text: str) -> bool:
    return _DASH.fullmatch(loose(text)) is not None


def joined(names: list[str], separator: str) -> str:
    """Names in one cell, each quoted if it could be taken apart."""
    return separator.join(map(_as_list_item, names))


def _as_list_item(name: str) -> str:
    if re.search(r'[;,>→"]', name) and not _needs_quotes(name):
        return json.dumps(name, ensure_ascii=False)
    return exact(name)


def split(text: str, separator: str) -> list[str]:
    """Split on a pattern, but not inside quotes."""
    parts = [""]
    for quoted, mark, other in re.findall(rf'("(?:[^"\\]|\\.)*")|({separator})|(.)', text, re.DOTALL):
        if mark:
            parts.append("")
        else:
            parts[-1] += quoted + other
    return [part.strip() for part in parts if part.strip()]


def shortened(items: list[str], max_shown: int) -> str:
    """The first items with commas between, and an ellipsis for any others."""
    if len(items) > max_shown:
        items = [*items[:max_shown], "…"]
    return ", ".join(items)
