"""The faults that the model finds, put in terms of the tables."""

from dataclasses import replace

from pftbench.errors import Fault
from pftbench.io.tables.detect.listing import Listing
from pftbench.io.tables.sheet import NOWHERE, Place
from pftbench.io.tables.values.places import FaultPlaces

# The costs that a station needs, each with the columns that can give it.
_COLUMNS_OF_COST = {
    "accumulation_car_hours": {"accumulation_hours", "accumulation_car_hours"},
    "processing_hours": {"processing_hours"},
}


def with_place(fault: Fault, places: FaultPlaces) -> Fault:
    place = places.of(fault.location)
    if fault.location == ("train_length",) and place == NOWHERE:
        advice = "In tables, add the row train_length to a table named settings, or give --setting train_length=CARS."
        return Fault(f"{fault.text} {advice}")
    # The place will be shown instead of the location, which named the field.
    text = f"{fault.location[-1]} {fault.text}" if fault.location and fault.follows_field_name else fault.text
    return replace(fault, text=text, place=str(place))


def follows_from_refusal(fault: Fault, places: FaultPlaces, refused: set[Place]) -> bool:
    """Whether something is missing only because a cell of its entry was refused, which the user is told already."""
    entry = places.entry_at(fault.location)
    if entry is None or not fault.missing:
        return False
    return not refused.isdisjoint(entry.places())


def advice_on_costs(faults: list[Fault], stations: Listing | None) -> list[Fault]:
    """Where no column gives a cost that the model needs, how to supply it for all stations at once."""
    given = stations.fields if stations else set()
    missing = {fault.missing for fault in faults}
    costs = [cost for cost, columns in _COLUMNS_OF_COST.items() if cost in missing and given.isdisjoint(columns)]
    if not costs:
        return []
    settings = " ".join(f"--setting {cost}=VALUE" for cost in costs)
    text = f"no column gives {' or '.join(costs)}. Give {settings}"
    if stations is None:
        return [Fault(f"{text}.")]
    unread = [stations.header(column) for column in stations.unused_columns() if column in stations.headers]
    if unread:
        options = " ".join(f'--column "{header}={cost}"' for header, cost in zip(unread, costs, strict=False))
        text += f", or say which column it is, as in {options}. The headers not understood are {', '.join(unread)}"
    return [Fault(f"{text}.", place=str(stations.sheet.place()))]
