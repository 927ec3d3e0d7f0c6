"""What tables call the limits and in which units they give them, all taken from the model's declaration."""

from pftbench.model.limits import LIMIT_KINDS, LimitKind, Site, Unit

# A limit on the whole polygon is one of its rules, and so a setting.
_TABLE_OF_SITE: dict[Site, str] = {"station": "stations", "section": "sections", "polygon": "settings"}
# What the unit in a header or cell may measure. Messages name the first.
_MEASURES_OF_UNIT = {
    Unit.TRAINS: ("trains", "daily"),
    Unit.CARS: ("cars", "daily", "pieces"),
    Unit.TRACKS: ("pieces",),
}

LIMIT_FIELDS = frozenset(kind.field for kind in LIMIT_KINDS)
LIMITS_IN_TRAINS = frozenset(kind.field for kind in LIMIT_KINDS if kind.unit is Unit.TRAINS)


def limit_kinds_in(table: str) -> list[LimitKind]:
    return [kind for kind in LIMIT_KINDS if _TABLE_OF_SITE[kind.site] == table]


def limit_headers(table: str) -> dict[str, tuple[str, ...]]:
    """The other names of each limit in this table, and of what is deducted from it."""
    headers = {}
    for kind in limit_kinds_in(table):
        headers[kind.field] = kind.headers
        if kind.deduction:
            headers[kind.deduction.field] = kind.deduction.headers
    return headers


def limit_measures() -> dict[str, tuple[str, ...]]:
    """For the field of each limit and of each deduction, what its unit may measure."""
    measures = {}
    for kind in LIMIT_KINDS:
        measures[kind.field] = _MEASURES_OF_UNIT[kind.unit]
        if kind.deduction:
            measures[kind.deduction.field] = _MEASURES_OF_UNIT[kind.unit]
    return measures
