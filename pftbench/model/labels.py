"""What people read for a station, where the instance and the plan have its id."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from pftbench.common.formatting import arrow
from pftbench.model.records import Station


class StationLabels:
    """A station's name, with its id where the name is not unique. Without a name, or if unknown, its id."""

    def __init__(self, stations: Iterable[Station] = ()) -> None:
        stations = list(stations)
        names = {station.id: station.name for station in stations if station.name and station.name != station.id}
        self._labels: dict[str, str] = {}
        if not names:
            return
        stations_called: dict[str, set[str]] = defaultdict(set)
        for station in stations:
            stations_called[_as_seen(station.id)].add(station.id)
            stations_called[_as_seen(station.name or station.id)].add(station.id)
        for code, name in names.items():
            is_unique = len(stations_called[_as_seen(name)]) == 1
            self._labels[code] = name if is_unique else name_with_id(name, code)

    @property
    def are_ids(self) -> bool:
        return not self._labels

    def of(self, station: str) -> str:
        return self._labels.get(station, station)

    def of_each(self, stations: Iterable[str]) -> list[str]:
        return [self.of(station) for station in stations]

    def arrow(self, stations: Iterable[str]) -> str:
        """A→B→C"""
        return arrow(self.of_each(stations))

    def ends(self, route: tuple[str, ...]) -> str:
        """A–C, for a flow or a route."""
        return f"{self.of(route[0])}–{self.of(route[-1])}"


NO_NAMES = StationLabels()


def name_with_id(name: str, station: str) -> str:
    return f"{name} ({station})"


def _as_seen(name: str) -> str:
    """The same for names that a reader would not tell apart."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    # Unicode counts the Ukrainian apostrophe as a letter, but people type it in several ways.
    return "".join(letter for letter in folded if letter.isalnum() and letter != "ʼ")
