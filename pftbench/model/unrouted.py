"""Why a flow or a required destination has no route, and what the user can do."""

from collections.abc import Iterator, Mapping

from pftbench.common.formatting import arrow, listed
from pftbench.errors import Fault
from pftbench.model.fields import Pair
from pftbench.model.network import Network
from pftbench.model.route_listing import list_routes

# What a fault says is missing, where only closed sections are in the way.
OPEN_ROUTE = "open route"
_WHILE_CLOSED = {
    "flow": "Its cars must wait: give it 0 cars while the section is closed.",
    "destination": "It cannot be required while the section is closed: remove its status.",
}


def unreachable(network: Network, noun: str, rows: Mapping[Pair, int]) -> Iterator[Fault]:
    """`rows` are those of the flows or destinations, as the `noun` says, whose ends no open sections join."""
    if not rows:
        return
    with_all_open = dict(list_routes(network.lengths(closed=()), rows))
    for pair, row in rows.items():
        location = (f"{noun}s", row)
        if with_all_open[pair]:
            closed = _closed_names(network, with_all_open[pair][0])
            text = f"{noun} {network.labels.arrow(pair)} is cut off by the closure of {closed}. {_WHILE_CLOSED[noun]}"
            yield Fault(text, location, missing=OPEN_ROUTE)
        else:
            text = f"{noun} {arrow(pair)} has no route: {_no_way(pair)} Add the missing section, or check one_way."
            yield Fault(text, location, missing="route")


def blocked_route(network: Network, flow: Pair, step: Pair, row: int) -> Fault:
    """For a flow's own route, on which no open way leads from one named station to the next."""
    location = ("flows", row, "route")
    if step in network.closed_sections:
        ways: tuple[tuple[str, ...], ...] = (step,)
    else:
        [(_step, ways)] = list_routes(network.lengths(closed=()), [step])
    if not ways:
        text = f"the route of flow {arrow(flow)} cannot be run: {_no_way(step)} Correct the route, or check one_way."
        return Fault(text, location)
    text = (
        f"the route of flow {network.labels.arrow(flow)} runs over {_closed_names(network, ways[0])}, which is closed. "
        "Give it another route, or remove its route so that it takes the shortest open one, or give it 0 cars."
    )
    return Fault(text, location, missing=OPEN_ROUTE)


def _no_way(pair: Pair) -> str:
    origin, end = pair
    return f'"{end}" cannot be reached from "{origin}".'


def _closed_names(network: Network, route: tuple[str, ...]) -> str:
    return listed([network.labels.ends(pair) for pair in network.closed_on(route)])
