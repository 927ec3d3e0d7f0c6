"""Why a flow has no chain at all."""

from pftbench.common.formatting import listed
from pftbench.model.fields import Pair, Route
from pftbench.model.limits import FIELDS_THAT_STOP_SORTING
from pftbench.model.polygon import Polygon


def why_stranded(polygon: Polygon, flow: Pair) -> str:
    """Names the forbidden destinations on the flow's routes, and the limits that keep it from going round them."""
    labels = polygon.labels
    routes = polygon.routes.get(flow) or polygon.required[flow]
    forbidden = sorted(filter(polygon.is_forbidden, polygon.exceptions))
    on_its_way = [labels.arrow(ends) for ends in forbidden if any(_lies_on(ends, route) for route in routes)]
    sentences = [f"Flow {labels.arrow(flow)} has no chain.", f"Forbidden on its way: {listed(on_its_way)}."]
    passed = dict.fromkeys(name for route in routes for name in route[1:-1])
    for field in FIELDS_THAT_STOP_SORTING:
        closed = [name for name in passed if getattr(polygon.stations[name], field) == 0]
        if closed:
            sentences.append(f"It cannot be re-sorted where {field} is 0: {listed(labels.of_each(closed))}.")
    if flow in polygon.max_resortings:
        sentences.append(f"Its max_resortings is {polygon.max_resortings[flow]}.")
    return " ".join(sentences)


def _lies_on(ends: Pair, route: Route) -> bool:
    origin, end = ends
    return origin in route and end in route[route.index(origin) + 1 :]
