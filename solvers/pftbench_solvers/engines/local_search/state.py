"""The arrays that the search kernels work on: a problem, one plan of it, and scratch space.

A plan is stored as its `genes`: one for each stop of each route, holding the position that the flow rides to from
there, or 0 where the flow is not sorted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.kernels.records import Records, record

Genes = NDArray[np.int16]


# `best` is the cost of the flow's cheapest chain by its labels. `seen` fields mark what one stamp has visited.
FLOW = record("cars best", "first_route end_route route final removed saved_route seen")
# `dense_leg` is where the route's legs begin in the problem; `first_leg` the same among the usable ones.
ROUTE = record(ints="flow first_stop stops dense_leg first_leg end_leg")
STOP = record("forward backward", "station route")
LEG = record(ints="candidate", shorts="first last")
# A leg as its candidate lists it.
RIDE = record(ints="route", shorts="first last")
# What the inner loops read of a candidate, kept apart so that it stays in the processor's cache. `fixed_charge` is
# what the next flow to ride it pays for that; `gain` is what all flows would save if it were formed.
PRICE = record("fixed_charge hours priced_hours gain")
# `worth` is what the plan would cost more without the destination.
CANDIDATE = record(
    "accumulation cars worth extra_gain flow_gain least_cars first_track_cars cars_per_track",
    "origin end riders formed touched listed seen first_ride end_ride "
    "first_ridden end_ridden first_formed end_formed track_row by_volume",
)
TERM = record("value", "row")
# `members` are the candidates whose forming loads the row. A rule's row has no price.
ROW = record("max_load scale load price quadratic weight escalation", "station is_rule first_member end_member")
STATION = record(
    "processing priced_processing", "first_resorted end_resorted first_visit end_visit first_arrival end_arrival seen"
)
# A candidate as the way out of a `node`: a station, for one final station.
CHOICE = record(ints="node riders")
# `rewarding` says that riding a leg can lower the penalties. `overloaded` is a station where a move broke a row.
TOTALS = record(
    "cost penalty cost_before penalty_before best_cost typical_cost work",
    "broken removed reinserted touched limited rewarding merge_row volume_row overloaded stamp stranded",
)


class State(NamedTuple):
    totals: Records
    flows: Records
    routes: Records
    stops: Records
    legs: Records
    rides: Records
    prices: Records
    candidates: Records
    # The coefficients on cars ridden, cars re-sorted and destinations formed, one list after another.
    terms: Records
    rows: Records
    stations: Records
    choices: Records
    dense_candidate: Records
    dense_choice: Records
    # Under the merge rule, how many choices each node uses.
    node_choices: Records
    # Stops by station, flows by final station, and members by row, one list after another.
    lists: Records
    genes: Records
    saved_genes: Records
    best_genes: Records
    # The flows and candidates that the current move has changed, and a list for general use.
    removed: Records
    touched: Records
    listed: Records
    # Cost and previous stop along one route.
    path: Records
    random: Records


def genes_of(problem: Problem, legs: Ints) -> Genes:
    route, first, last = problem.locate(legs)
    genes = np.zeros(len(problem.routes.stop_station), np.int16)
    genes[problem.routes.first_stop[route] + first] = last
    return genes


def legs_of(problem: Problem, genes: Genes) -> Ints:
    stops = np.flatnonzero(genes)
    route = np.searchsorted(problem.routes.first_stop, stops, side="right") - 1
    return problem.leg_between(route, stops - problem.routes.first_stop[route], genes[stops])
