"""The arrays that the relaxation's kernels work on, and how some legs of a problem are laid out in them.

A link is a flow together with a candidate that it may ride, and has one multiplier. Costs are per car.
The stops and legs here are the nodes and arcs of the `ChainGraph`, so a leg of the problem may be several here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.array_group import ArrayGroup
from pftbench_solvers.engines.kernels.legs import Flags, Ints
from pftbench_solvers.engines.kernels.records import Records, filled, record
from pftbench_solvers.engines.kernels.resortings import has_caps
from pftbench_solvers.engines.kernels.scales import typical_cars
from pftbench_solvers.engines.lagrangian.graph import ChainGraph

# A flow pays its multipliers for `weight` cars: its own, or a typical number if it has none.
FLOW = record(floats="cars weight", ints="first_route end_route first_link end_link")
ROUTE = record(ints="first_stop stop_count first_leg end_leg")
# `first` and `last` are positions on the route.
LEG = record(ints="link", shorts="first last")

# velocity     the multiplier's last move
# break_even   the multiplier at which the flow would be indifferent to the candidate
LINK = np.dtype([("multiplier", "f4"), ("velocity", "f4"), ("break_even", "f4"), ("candidate", "i4")], align=True)

# hours, cost      of a car on it and of forming it, with the prices of rows; `cost` is 0 once it is decided
# threshold        each flow's multiplier moves toward its break_even less this
# paid             the multipliers of all its flows, times their weights
# surplus          what `paid` would be if every multiplier were at its target
# paying_cars      the weight of the flows whose target is above 0
# max_break_even   the highest of any of its flows
# carried          the cars that the last pass sent on it
CANDIDATE = record(floats="hours threshold paid surplus paying_cars max_break_even carried cost")

# `processing` includes the prices of rows; `resorted` is the cars that the last pass re-sorted.
STATION = record(floats="processing resorted")

# forward, backward                 the cheapest way to the stop, its re-sorting included, and on from it
# forward_weight, backward_weight   the summed weights of all nearly cheapest ways to it, and on from it
SCRATCH_STOP = record(floats="forward backward resorting forward_weight backward_weight")
# A leg on a nearly cheapest chain. `first` and `last` index the scratch stops. `station` re-sorts after it, or is -1.
NEAR_LEG = record(floats="weight", ints="first last link station")


@dataclass(frozen=True, eq=False)
class RelaxationArrays(ArrayGroup):
    # Only the flows that have legs.
    flows: Records
    routes: Records
    stop_station: Records
    legs: Records
    links: Records
    candidates: Records
    stations: Records
    # The rest is scratch space for one flow at a time, indexed from that flow's first stop, leg or link.
    stops: Records
    leg_costs: Records
    near_legs: Records
    # All 0 between uses.
    link_values: Records


def build_arrays(problem: Problem, graph: ChainGraph, checkpoint: Callable[[], None]) -> RelaxationArrays:
    routes = problem.routes
    first_leg = graph.first_arc
    link_of_leg, candidate_of_link, first_link = _number_links(problem, graph)
    checkpoint()

    flows = filled(
        FLOW,
        len(problem.cars),
        cars=problem.cars,
        weight=np.where(problem.cars > 0, problem.cars, typical_cars(problem)),
        first_route=routes.first[:-1],
        end_route=routes.first[1:],
        first_link=first_link[:-1],
        end_link=first_link[1:],
    )
    max_legs_of_flow = int(np.diff(first_leg[routes.first]).max())
    max_stops_of_flow = int(np.diff(graph.first_node[routes.first]).max())
    return RelaxationArrays(
        flows=flows[np.diff(first_link) > 0],
        routes=filled(
            ROUTE,
            len(routes.flow),
            first_stop=graph.first_node[:-1],
            stop_count=np.diff(graph.first_node),
            first_leg=first_leg[:-1],
            end_leg=first_leg[1:],
        ),
        stop_station=graph.node_station,
        legs=filled(LEG, len(graph.leg), link=link_of_leg, first=graph.tail, last=graph.head),
        links=filled(LINK, len(candidate_of_link), candidate=candidate_of_link),
        candidates=np.zeros(len(problem.candidates.span), CANDIDATE),
        stations=np.zeros(len(problem.stations), STATION),
        stops=np.zeros(max_stops_of_flow, SCRATCH_STOP),
        leg_costs=np.zeros(max_legs_of_flow),
        near_legs=np.zeros(max_legs_of_flow, NEAR_LEG),
        link_values=np.zeros(max_legs_of_flow),
    )


def _number_links(problem: Problem, graph: ChainGraph) -> tuple[Ints, Ints, Ints]:
    """Gives each leg's link, each link's candidate, and where each flow's links begin."""
    routes = problem.routes
    first_leg = graph.first_arc
    candidate_of_leg = problem.leg_candidate[graph.leg]
    if len(routes.flow) == len(problem.cars) and not has_caps(problem):
        # With one route for each flow and one layer for each stop, each leg is a link of its own.
        return np.arange(len(graph.leg)), candidate_of_leg, first_leg
    # A link is coded as flow · candidate_count + candidate.
    candidate_count = len(problem.candidates.span)
    flow_of_leg = np.repeat(routes.flow, np.diff(first_leg))
    codes, link_of_leg = np.unique(flow_of_leg * candidate_count + candidate_of_leg, return_inverse=True)
    first_link = np.searchsorted(codes, np.arange(len(routes.first)) * candidate_count)
    return link_of_leg, codes % candidate_count, first_link


def with_fewer_legs(arrays: RelaxationArrays, kept: Flags) -> RelaxationArrays:
    """Arrays over only the legs marked `kept`. They share with the old ones nothing that a kernel writes to."""
    legs = arrays.legs.compress(kept)
    kept_links = np.zeros(len(arrays.links), dtype=bool)
    kept_links[legs["link"]] = True
    # An index becomes the number of kept items before it.
    new_leg_index = np.concatenate(([0], np.cumsum(kept)))
    new_link_index = np.concatenate(([0], np.cumsum(kept_links)))
    legs["link"] = new_link_index[legs["link"]]
    routes = arrays.routes.copy()
    routes["first_leg"] = new_leg_index[routes["first_leg"]]
    routes["end_leg"] = new_leg_index[routes["end_leg"]]
    flows = arrays.flows.copy()
    flows["first_link"] = new_link_index[flows["first_link"]]
    flows["end_link"] = new_link_index[flows["end_link"]]
    return RelaxationArrays(
        flows=flows,
        routes=routes,
        stop_station=arrays.stop_station,
        legs=legs,
        links=arrays.links.compress(kept_links),
        candidates=arrays.candidates.copy(),
        stations=arrays.stations.copy(),
        stops=arrays.stops.copy(),
        leg_costs=arrays.leg_costs.copy(),
        near_legs=arrays.near_legs.copy(),
        link_values=arrays.link_values.copy(),
    )
