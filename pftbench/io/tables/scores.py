"""How well a table suits each role. A score above 0 makes it a candidate."""

from pftbench.io.tables.headers import Match
from pftbench.io.tables.quantities import quantity_in_title
from pftbench.io.tables.settings import looks_like_settings
from pftbench.io.tables.survey import OWN_NAME, Table, lists_stations

ROLES = ("stations", "flows", "sections", "destinations", "settings")
# What the headers or the content show: the role's own columns, only its shape, or a mere chance of it.
SURE, LIKELY, POSSIBLE = 4.0, 2.0, 1.0
NAMED_OTHERWISE = 3.0
_ENDS = {"from", "to", "pair"}


def score(table: Table, role: str) -> float:
    if table.kind == "notes" and table.naming >= OWN_NAME:
        return 0
    if not (shown := fit(table, role)):
        return 0
    if table.kind == role:
        return shown + table.naming
    suits = role in table.kinds or (table.kind, role) == ("distances", "sections")
    if suits or (table.kind == "other" and role in ("stations", "settings")):
        return shown
    return shown - NAMED_OTHERWISE * (table.naming >= OWN_NAME)


def fit(table: Table, role: str) -> float:
    """By headers and content alone."""
    return _FITS[role](table)


def _stations(table: Table) -> float:
    if lists_stations(table):
        return SURE if table.stations and table.stations.listing.weight > 1 else LIKELY
    found = table.stations
    bare_list = found and len(found.mentioned) > 1 and not (table.links or table.matrix or table.labels)
    return POSSIBLE if bare_list and found and (not found.id_by_content or table.kind == "stations") else 0


def _flows(table: Table) -> float:
    if table.matrix:
        if table.kind in ("distances", "other", "sections"):
            return 0
        return LIKELY + any(quantity_in_title(title).measure for title in table.titles)
    return SURE if "flows" in table.links and "cars" in table.links["flows"].fields else 0


def _sections(table: Table) -> float:
    if table.matrix:
        return {"sections": LIKELY, "distances": POSSIBLE}.get(table.kind, 0)
    if "sections" not in table.links:
        return 0
    own_columns = bool(table.links["sections"].fields - _ENDS)
    if table.kind == "sections":
        return SURE if own_columns else LIKELY
    flows = table.links.get("flows")
    has_cars = flows and any(
        flows.meanings[c].quantity.measure or flows.meanings[c].match > Match.WEAK for c in flows.columns("cars")
    )
    if has_cars or _destinations(table) >= SURE:
        return POSSIBLE / 2 if "length_km" in table.links["sections"].fields and table.kind != "flows" else 0
    if table.kind == "distances":
        return LIKELY - 0.5
    return 0 if table.kind == "other" and not own_columns else SURE if own_columns else LIKELY


def _destinations(table: Table) -> float:
    if "destinations" not in table.links:
        return 0
    fields = table.links["destinations"].fields
    if "status" in fields and table.kind != "sections":
        return SURE + 0.5
    if fields - _ENDS - {"train_length", "status"}:
        return SURE
    return POSSIBLE * (table.kind == "destinations")


def _settings(table: Table) -> float:
    return LIKELY * (not table.links and not table.matrix and looks_like_settings(table.sheet))


_FITS = dict(zip(ROLES, (_stations, _flows, _sections, _destinations, _settings), strict=True))
