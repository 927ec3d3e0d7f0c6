"""How well a table suits each role. A score above 0 makes it a candidate."""

from pftbench.io.tables.columns.link_lists import END_FIELDS
from pftbench.io.tables.columns.setting_lists import looks_like_settings
from pftbench.io.tables.columns.survey import Naming, SurveyedTable
from pftbench.io.tables.words.headers import HeaderMatch
from pftbench.io.tables.words.quantities import quantity_in_title

# What the headers or the content show: the role's own columns, only its shape, or a mere chance of it.
SURE = 4.0
LIKELY = 2.0
POSSIBLE = 1.0
# Puts a table just before or just after others of the same grade.
EDGE = 0.5
# Added for a matrix whose title speaks of cars or tonnes.
UNIT_IN_TITLE = 1.0
# Taken off for a table whose own name says that it is something else.
NAMED_OTHERWISE = 3.0


def score(table: SurveyedTable, role: str) -> float:
    """By its name too."""
    has_own_name = table.naming >= Naming.OWN
    if table.kind == "notes" and has_own_name:
        return 0
    shown = fit(table, role)
    if not shown:
        return 0
    if table.kind == role:
        return shown + table.naming
    if has_own_name and not _name_allows(table, role):
        return shown - NAMED_OTHERWISE
    return shown


def fit(table: SurveyedTable, role: str) -> float:
    """By headers and content."""
    return _FITS[role](table)


def _name_allows(table: SurveyedTable, role: str) -> bool:
    if role in table.kinds:
        return True
    if table.kind == "distances":
        return role == "sections"
    # Stations and settings hold costs and times.
    return table.kind == "other" and role in ("stations", "settings")


def _fit_as_stations(table: SurveyedTable) -> float:
    found = table.stations
    if found is None:
        return 0
    if table.lists_stations():
        return SURE if found.listing.weight > 1 else LIKELY
    is_bare_list = len(found.mentioned) > 1 and not (table.links or table.matrix or table.labels)
    if is_bare_list and (not found.id_by_content or table.kind == "stations"):
        return POSSIBLE
    return 0


def _fit_as_flows(table: SurveyedTable) -> float:
    if table.matrix:
        if table.kind in ("distances", "other", "sections"):
            return 0
        if any(quantity_in_title(title).measure for title in table.titles):
            return LIKELY + UNIT_IN_TITLE
        return LIKELY
    listing = table.links.get("flows")
    return SURE if listing and "cars" in listing.fields else 0


def _fit_as_sections(table: SurveyedTable) -> float:
    if table.matrix:
        return {"sections": LIKELY, "distances": POSSIBLE}.get(table.kind, 0)
    listing = table.links.get("sections")
    if listing is None:
        return 0
    has_own_columns = bool(listing.fields.difference(END_FIELDS))
    if table.kind == "sections":
        return SURE if has_own_columns else LIKELY
    if _surely_has_cars(table) or _fit_as_destinations(table) >= SURE:
        has_lengths = "length_km" in listing.fields
        return POSSIBLE - EDGE if has_lengths and table.kind != "flows" else 0
    if table.kind == "distances":
        return LIKELY - EDGE
    if has_own_columns:
        return SURE
    return 0 if table.kind == "other" else LIKELY


def _surely_has_cars(table: SurveyedTable) -> bool:
    listing = table.links.get("flows")
    if listing is None:
        return False
    meanings = [listing.meanings[column] for column in listing.columns("cars")]
    return any(meaning.quantity.measure or meaning.match > HeaderMatch.WEAK for meaning in meanings)


def _fit_as_destinations(table: SurveyedTable) -> float:
    listing = table.links.get("destinations")
    if listing is None:
        return 0
    if "status" in listing.fields and table.kind != "sections":
        return SURE + EDGE
    # A list of sections may have these two as well.
    if listing.fields - {*END_FIELDS, "train_length", "status"}:
        return SURE
    return POSSIBLE if table.kind == "destinations" else 0


def _fit_as_settings(table: SurveyedTable) -> float:
    if table.links or table.matrix:
        return 0
    return LIKELY if looks_like_settings(table.sheet) else 0


_FITS = {
    "stations": _fit_as_stations,
    "flows": _fit_as_flows,
    "sections": _fit_as_sections,
    "destinations": _fit_as_destinations,
    "settings": _fit_as_settings,
}
