"""The station that a title or a heading names, as in "Flows from Oak"."""

import re
from typing import NamedTuple

from pftbench.io.tables.parsing.stations import StationNames
from pftbench.io.tables.words.text import loose, tidy

MAX_WORDS_IN_NAME = 5
MAX_TITLE_LENGTH = 200
MAX_CHINESE_NAME_LENGTH = 8
# A name this short is also a word, such as "a" or "в", unless its letter case is the station's.
MAX_LENGTH_OF_CASED_NAME = 2
# "З Вербової" names Вербова: the ending changes, and a stem of at least so many letters stays.
MIN_STEM_LENGTH = 4
_WORD = re.compile(r"[\u3400-\u9fff]|[^\W_\u3400-\u9fff]+")
_ENDING = re.compile(r"(ого|ому|ої|ій|ий|ой|ей|ая|ое|ый|ую|[аяеєиіїоуыюьй])$")


class NamedStation(NamedTuple):
    station: str
    # The title without the name.
    other_words: str


def station_in(title: str, stations: StationNames) -> NamedStation | None:
    """None unless the title names exactly one."""
    found = stations_in(title, stations)
    if len(found) != 1:
        return None
    [(station, (start, stop))] = found.items()
    text = tidy(title[:MAX_TITLE_LENGTH])
    return NamedStation(station, f"{text[:start]} {text[stop:]}")


def stations_in(title: str, stations: StationNames) -> dict[str, tuple[int, int]]:
    """Each with where its name starts and stops."""
    text = tidy(title[:MAX_TITLE_LENGTH])
    words = list(_WORD.finditer(text))
    found: dict[str, tuple[int, int]] = {}
    taken_up_to = 0
    for index, first in enumerate(words):
        if first.start() < taken_up_to:
            continue
        for last in reversed(words[index : index + MAX_CHINESE_NAME_LENGTH]):
            if station := _station_called(text[first.start() : last.end()], stations):
                found.setdefault(station, (first.start(), last.end()))
                taken_up_to = last.end()
                break
    return found or _declined(words, stations)


def without_station(title: str, stations: StationNames) -> str:
    """So that "Old Oak" does not mark a table as old."""
    named = station_in(title, stations)
    return named.other_words if named else title


def _station_called(name: str, stations: StationNames) -> str | None:
    if name.count(" ") >= MAX_WORDS_IN_NAME:
        return None
    station = stations.find(name)
    if station and len(name) <= MAX_LENGTH_OF_CASED_NAME and name.islower() and not station.islower():
        return None
    return station


def _declined(words: list[re.Match[str]], stations: StationNames) -> dict[str, tuple[int, int]]:
    spans = {_stem(word[0]): word.span() for word in words if word[0][0].isupper() and not word[0].isascii()}
    if not spans:
        return {}
    stems = ((station, _stem(station)) for station in stations.ids)
    return {station: spans[stem] for station, stem in stems if stem in spans and len(stem) >= MIN_STEM_LENGTH}


def _stem(name: str) -> str:
    return _ENDING.sub("", loose(name))
