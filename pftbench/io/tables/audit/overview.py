"""For a file that may be no instance at all: which tables were looked for, and which were found."""

from pftbench.common.phrase import Phrase
from pftbench.io.tables.columns.context import listing_of
from pftbench.io.tables.columns.parts import role_in_words
from pftbench.io.tables.columns.roles import UnderstoodTables
from pftbench.io.tables.values.advice import headers_seen

MAX_TABLES_SHOWN = 5
_COSTS = {"accumulation_hours", "accumulation_car_hours", "processing_hours"}


def overview_of(tables: UnderstoodTables) -> str:
    """Empty if the file has both flows and the costs of stations, since it then surely is an instance."""
    readable = [role for role in tables.by_role if _is_readable(role, tables)]
    stations = listing_of(tables.by_role["stations"], "stations") if "stations" in readable else None
    has_costs = "settings" in readable or (stations is not None and not _COSTS.isdisjoint(stations.fields))
    if "flows" in readable and has_costs:
        return ""

    found = [
        Phrase('{role} in "{table}"', role=role_in_words(role), table=tables.by_role[role].sheet.name)
        for role in readable
    ]
    others = [*(table for role, table in tables.by_role.items() if role not in readable), *tables.unused]
    seen = [
        Phrase('"{table}" with {headers}', table=each.sheet.name, headers=headers_seen(each.sheet)) for each in others
    ]
    text = Phrase(
        "{file} does not read as an instance. The tables looked for are the stations with their costs, the sections "
        "between them, and the flows of cars. Found: {found}.",
        file=tables.path.name,
        found=found or Phrase("none of these"),
    )
    return (
        Phrase("{overview} Not recognised: {tables}.", overview=text, tables=seen[:MAX_TABLES_SHOWN]) if seen else text
    )


def _is_readable(role: str, tables: UnderstoodTables) -> bool:
    table = tables.by_role[role]
    listing = listing_of(table, role)
    if role == "settings" or (table.matrix and role != "stations"):
        return True
    return listing is not None and (role != "flows" or "cars" in listing.fields)
