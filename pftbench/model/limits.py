"""The kinds of limit that an instance may set, each declared once.

The instance's fields and schema, the readers and writers of tables, the diagnosis and the pages all follow from
LIMIT_KINDS. Two things do not, because each must be able to catch a mistake in the other: a limit's row for the
solvers, in `problem/limit_rows.py`, and its load for the evaluator, in `evaluation/loads.py`.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from pftbench.common.translation import N_
from pftbench.model.fields import Route

Site = Literal["station", "section", "polygon"]
# One limit: its kind's name, and a station `(A,)`, a section `(A, B)` or the whole polygon `()`.
LimitKey = tuple[str, Route]


class Unit(Enum):
    """What a limit counts. Trains and cars are daily averages, and tracks are whole numbers."""

    TRAINS = "train"
    CARS = "car"
    TRACKS = "sort track"


@dataclass(frozen=True)
class Deduction:
    """A second field whose figure is taken off the limit."""

    field: str
    description: str
    title: str
    headers: tuple[str, ...]
    # What to do where it is larger than the limit.
    advice: str


@dataclass(frozen=True, kw_only=True)
class LimitKind:
    """Words that are marked with N_ are translated by the catalogues."""

    # The `kind` of its loads, violations and rows.
    name: str
    # Its field in an instance. In a translated workbook, the field's translation heads its column.
    field: str
    # Each station has its own figure, or each section, for either direction apart, or the polygon's rules have one.
    site: Site
    unit: Unit
    # For the schema, and for the notes of the template.
    description: str
    # Heads its column in a handout.
    title: str
    # Follows a load, as in "station B is given 12 trains a day to break up".
    load_words: str
    # The advice of a diagnosis, as in "station B needs to break up 2 more trains a day".
    need_words: str
    # What else a table may call it. The translations of `field` must be among them, so that workbooks read back.
    headers: tuple[str, ...] = ()
    deduction: Deduction | None = None
    # A train that counts against a limit in trains needs a train length. Unless this is set, any train there may count.
    counts_only_ending_trains: bool = False

    def capacity(self, record: object) -> float | None:
        """What this station, section or set of rules allows a plan. None is no limit."""
        given = getattr(record, self.field)
        if given is None or self.deduction is None:
            return given
        return given - getattr(record, self.deduction.field)


# These name a limit in trains or one in cars. The unit in the header, or else a question, tells which.
_PROCESSING_HEADERS = (
    "processing capacity",
    "переробна спроможність",
    "переробна здатність",
    "перерабатывающая способность",
    "改编能力",
    "解体能力",
)
_THROUGHPUT_HEADERS = (
    "throughput",
    "throughput capacity",
    "пропускна здатність",
    "пропускна спроможність",
    "пропускная способность",
    "通过能力",
)
_PASSENGER_TRAINS = Deduction(
    field=N_("passenger_trains"),
    description=N_("Passenger trains a day, taken off the throughput"),
    title=N_("Passenger trains"),
    headers=("passenger", "пасажирські", "пасажирські поїзди", "пассажирские", "пассажирские поезда", "旅客列车"),
    advice="The throughput counts passenger trains too: raise it.",
)

LIMIT_KINDS = [
    LimitKind(
        name="processing_trains",
        field=N_("processing_trains"),
        site="station",
        unit=Unit.TRAINS,
        description=N_("Limit on trains a day that end here"),
        title=N_("Most trains ending"),
        load_words=N_("trains a day to break up"),
        need_words="to break up {more} a day",
        headers=_PROCESSING_HEADERS,
        counts_only_ending_trains=True,
    ),
    LimitKind(
        name="station_throughput",
        field=N_("throughput_trains"),
        site="station",
        unit=Unit.TRAINS,
        description=N_("Limit on all trains a day at the station"),
        title=N_("Most trains"),
        load_words=N_("freight trains a day"),
        need_words="to pass {more} a day",
        headers=_THROUGHPUT_HEADERS,
        deduction=_PASSENGER_TRAINS,
    ),
    LimitKind(
        name="resort_cars",
        field=N_("resort_cars"),
        site="station",
        unit=Unit.CARS,
        description=N_("Limit on cars a day re-sorted here"),
        title=N_("Most cars re-sorted"),
        load_words=N_("cars a day to re-sort"),
        need_words="to re-sort {more} a day",
        headers=(
            "resort",
            "resort limit",
            "resort capacity",
            *_PROCESSING_HEADERS,
            "ліміт переробки",
            "лимит переработки",
        ),
    ),
    LimitKind(
        name="sort_tracks",
        field=N_("sort_tracks"),
        site="station",
        unit=Unit.TRACKS,
        description=N_("Limit on tracks for destinations formed here"),
        title=N_("Sort tracks"),
        load_words=N_("sort tracks"),
        need_words="{more}",
        headers=(
            "tracks",
            "sorting tracks",
            "classification tracks",
            "колії",
            "сортувальні колії",
            "кількість колій",
            "пути",
            "сортировочные пути",
            "число путей",
            "количество путей",
            "调车线",
            "调车线数",
            "股道数",
        ),
    ),
    LimitKind(
        name="section_throughput",
        field=N_("throughput_trains"),
        site="section",
        unit=Unit.TRAINS,
        description=N_("Limit on trains a day in each direction"),
        title=N_("Most trains"),
        load_words=N_("freight trains a day"),
        need_words="{more} a day",
        headers=_THROUGHPUT_HEADERS,
        deduction=_PASSENGER_TRAINS,
    ),
]

# Where either is 0 a station cannot re-sort, and so the instance need not give its costs of sorting.
FIELDS_THAT_STOP_SORTING = ("resort_cars", "sort_tracks")


def limit_kinds_at(site: Site) -> list[LimitKind]:
    return [kind for kind in LIMIT_KINDS if kind.site == site]


def limit_kind(name: str) -> LimitKind | None:
    """None for anything else that a plan may violate: a rule, or the budget of changes of a revision."""
    return next((kind for kind in LIMIT_KINDS if kind.name == name), None)
