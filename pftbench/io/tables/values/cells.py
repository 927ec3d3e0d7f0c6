"""A cell's value, read as its field requires."""

from dataclasses import dataclass, field
from typing import Any

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.remarks import Remark
from pftbench.io.tables.findings import FaultKind, ReadingFindings, one_of
from pftbench.io.tables.parsing.numbers import Metres, NumberReader, own_unit
from pftbench.io.tables.parsing.pairs import known_ends, possible_ends
from pftbench.io.tables.parsing.stations import LIST_SEPARATORS, ROUTE_SEPARATORS, StationNames
from pftbench.io.tables.sheet import Cell, Place, Sheet, Unreadable
from pftbench.io.tables.words.headers import Meaning, choice_of
from pftbench.io.tables.words.text import is_dash, loose, text_of
from pftbench.io.tables.words.units import CLOCK, METRES
from pftbench.io.tables.words.vocabulary import CHOICES, TEXT_SETTINGS
from pftbench.model.fields import Pair

# As `period_days`: each column of a table by periods covers its own period.
CALENDAR = "calendar"
_TEXT_FIELDS = ("id", *TEXT_SETTINGS)


@dataclass(frozen=True)
class CellReader:
    """A cell that cannot be read gives None, or is left out of a list, and its fault goes to `findings`."""

    findings: ReadingFindings
    numbers: NumberReader
    stations: StationNames
    # Those of every table that has been read, each with the role of its table.
    remarks: list[tuple[str, Remark]] = field(default_factory=list)

    @classmethod
    def silent(cls, sheet: Sheet, stations: StationNames) -> "CellReader":
        """For a table whose faults do not concern the user."""
        findings = ReadingFindings()
        return cls(findings, NumberReader([sheet], findings), stations)

    def value(self, sheet: Sheet, row: int, column: int, meaning: Meaning) -> Any:
        """None for a blank too."""
        field = meaning.field
        if field in ("from", "to"):
            return self.station(sheet, row, column)
        cell = sheet.cell(row, column)
        if cell is None:
            return None
        if isinstance(cell, Unreadable) and own_unit(cell, field) is None:
            self.findings.fault(FaultKind.BAD_VALUE, sheet.place(row, column), cell.reason)
            return None
        if field in _TEXT_FIELDS:
            return text_of(cell)
        if field in CHOICES:
            return self._choice(cell, field, sheet.place(row, column))
        if field == "route":
            return self._whole_route(cell, sheet.place(row, column))
        if field == "period_days" and loose(text_of(cell)) == CALENDAR:
            return CALENDAR
        value = self.numbers.read(sheet, row, column, field, meaning.factor)
        if value and meaning.unit is CLOCK and not value.is_integer() and own_unit(cell, field) is None:
            text = Phrase("is a fraction, but its header promises hours and minutes. Write it as in 4:30.")
            self.findings.fault(FaultKind.AMBIGUOUS, sheet.place(row, column), text)
        if value and field == "train_length" and (own_unit(cell, field) or meaning.unit) == METRES:
            return Metres(value)
        return value

    def station(self, sheet: Sheet, row: int, column: int) -> str | None:
        cell = sheet.cell(row, column)
        station = self.stations.find(cell)
        if station is None:
            self.refuse_station(cell, sheet.place(row, column))
        return station

    def pair(self, sheet: Sheet, row: int, column: int) -> Pair | None:
        """Both ends in one cell."""
        cell = sheet.cell(row, column)
        pairs = known_ends(cell, self.stations)
        if len(pairs) == 1:
            return pairs[0]
        place = sheet.place(row, column)
        cuts = possible_ends(cell)
        half_known = [cut for cut in cuts if any(map(self.stations.find, cut))]
        likely_cuts = half_known or cuts
        advice = Phrase('Write it as "A - B", with spaces around the dash.')
        if isinstance(cell, Unreadable):
            self.findings.fault(FaultKind.BAD_VALUE, place, cell.reason)
        elif not pairs and len(likely_cuts) == 1:
            self._known_stations(list(likely_cuts[0]), place)  # Says which end is unknown.
        elif pairs or cuts:
            text = Phrase(
                '"{cell}" can be read as more than one pair of stations. {advice}', cell=text_of(cell), advice=advice
            )
            self.findings.fault(FaultKind.AMBIGUOUS, place, text)
        else:
            text = Phrase('"{cell}" is not a pair of stations. {advice}', cell=text_of(cell), advice=advice)
            self.findings.fault(FaultKind.BAD_VALUE, place, text)
        return None

    def station_list(self, cell: Cell, place: Place) -> list[str]:
        if whole := self.stations.find(cell):
            return [whole]
        return self._known_stations(self.stations.split_names(_as_typed(cell), LIST_SEPARATORS), place)

    def route(self, cell: Cell, place: Place) -> list[str]:
        return self._known_stations(self.stations.split_names(_as_typed(cell), ROUTE_SEPARATORS), place)

    def _whole_route(self, cell: Cell, place: Place) -> list[str] | None:
        if is_dash(cell):
            return None
        faults_before = len(self.findings.faults)
        route = self.route(cell, place)
        return route if len(self.findings.faults) == faults_before else None

    def _choice(self, cell: Cell, field: str, place: Place) -> object | None:
        choice = choice_of(text_of(cell), field)
        if choice is None and not is_dash(cell):
            choices = one_of([str(choice).lower() for choice in CHOICES[field]])
            text = Phrase('{field} cannot be "{cell}". Write {choices}.', field=field, cell=str(cell), choices=choices)
            self.findings.fault(FaultKind.BAD_VALUE, place, text)
        return choice

    def _known_stations(self, names: list[str], place: Place) -> list[str]:
        known = []
        for name in names:
            station = self.stations.find(name)
            if station is None:
                self.refuse_station(name, place)
            elif station:
                known.append(station)
        return known

    def refuse_station(self, cell: Cell, place: Place) -> None:
        text = self.stations.why_unknown(cell, faults_so_far=len(self.findings.faults))
        self.findings.fault(FaultKind.UNKNOWN_NAME, place, text)


def _as_typed(cell: Cell) -> str:
    """With its line breaks and quotes, which part the names in it."""
    return cell if isinstance(cell, str) else text_of(cell)
