"""The scratch space in which a yard is rebuilt."""

from dataclasses import dataclass

import numpy as np

from pftbench_solvers.engines.kernels.array_group import ArrayGroup
from pftbench_solvers.engines.kernels.records import Records, filled, record
from pftbench_solvers.engines.local_search.state import NONE, SearchState

# What a flow's whole chain costs if it leaves the yard, at this node, in a candidate.
OPTION = record(floats="cost", ints="flow node candidate")
# A candidate of the yard, while the greedy rule chooses.
# saving, cars           what flows would save by it beside those already `built`, and their cars
# last_flow, last_gain   these let a candidate that lies on two routes of a flow count once, at its best
TALLY = record(floats="saving cars last_gain", ints="last_flow built")
# A node whose route leads through `yard`. Per car: its cheapest way there, and that which passes it by.
# The yard's nodes on that route begin at `first_layer`, and the cheapest way leads to `yard_node`.
APPROACH = record(floats="to_yard passing", ints="yard first_layer yard_node")


@dataclass(frozen=True, eq=False)
class YardScratch(ArrayGroup):
    options: Records
    # For each candidate.
    tallies: Records
    # For each node.
    approaches: Records
    # For each flow, what its chain costs with the destinations built so far.
    flow_costs: Records
    # The candidates of yard y are by_origin[first_of_yard[y] : first_of_yard[y + 1]].
    by_origin: Records
    first_of_yard: Records


def scratch_for(state: SearchState) -> YardScratch:
    origin = state.candidates["origin"]
    usable = np.flatnonzero(state.candidates["end_ride"] > state.candidates["first_ride"])
    # Each stop at a yard has at most as many options as there are stops after it.
    nodes_of_stops = state.tree[state.node_of_stop]
    max_options = int(np.bincount(nodes_of_stops["station"], nodes_of_stops["depth"]).max())
    return YardScratch(
        options=np.zeros(max_options, OPTION),
        tallies=np.zeros(len(origin), TALLY),
        approaches=filled(APPROACH, len(state.nodes), yard=NONE),
        flow_costs=np.zeros(len(state.flows)),
        by_origin=usable[np.argsort(origin[usable], kind="stable")],
        first_of_yard=np.cumsum([0, *np.bincount(origin[usable], minlength=len(state.stations))]),
    )
