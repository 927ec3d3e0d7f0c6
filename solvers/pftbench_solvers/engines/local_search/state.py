"""The arrays that the search kernels work on: a problem, one plan of it, and scratch space.

A plan is stored as its `genes`: one for each stop of each route, holding the position that the flow rides to from
there, or 0 where the flow is not sorted.

A `stamp` is a number that is new for each walk over the arrays. A record whose `seen` equals it has been visited in
that walk, so marks never need to be cleared.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.kernels.records import Records, record

Genes = NDArray[np.int16]

# best_cost     of the flow's cheapest chain, by its labels
# route         the route that it rides, or -1; `saved_route` is the one that it rode before the current edit
# edit_status   whether the current edit has removed it, and reinserted it
FLOW = record(floats="cars best_cost", ints="first_route end_route route final_station edit_status saved_route seen")

# first_leg, end_leg   its legs in `SearchState.legs`, which holds only those that the search may use
# first_problem_leg    where its legs begin in the problem's own numbering
ROUTE = record(ints="flow first_stop stop_count first_problem_leg first_leg end_leg")

# The labels: the flow's cheapest way from its origin to this stop, and from this stop to its final station.
STOP = record(floats="forward backward", ints="station route")

# A leg as its route lists it, and as its candidate does. `first` and `last` are positions on the route.
LEG = record(ints="candidate", shorts="first last")
RIDE = record(ints="route", shorts="first last")

# What the inner loops read of a candidate, kept apart so that it stays in the processor's cache.
# fixed_charge   what the next flow to ride it pays for that: its accumulation, or 0 once it is formed
# priced_hours   `hours` per car, plus the prices of the rows that a car on it loads
# gain           what all flows would save if it were formed
PRICE = record(floats="fixed_charge hours priced_hours gain")

# riders              how many flows ride it; `formed` is whether any did when the last edit ended
# worth               what the plan would cost more without it
# extra_gain          what it would gain besides, if the destination being weighed were dropped
# flow_gain           what the flow last `seen` gains by it
# touched, listed     whether it is in `SearchState.touched`, and in `SearchState.listed`
# first_ridden, ...   its coefficients in `SearchState.terms`: for each car on it, and for being formed
# track_row           the row that its tracks after the first count against, or -1
# has_volume_rule     whether whole tracks or a minimum volume apply to it
CANDIDATE = record(
    floats="accumulation cars worth extra_gain flow_gain least_cars first_track_cars cars_per_track",
    ints="origin end riders formed touched listed seen first_ride end_ride "
    "first_ridden end_ridden first_formed end_formed track_row has_volume_rule",
)

# A coefficient in a row.
TERM = record(floats="value", ints="row")

# price, quadratic, weight   λ, ρ and w of the package's formula; `weight_factor` is the row's own factor in w
# is_rule                    it sums the breaches of the merge rule or of minimum volumes, and has no price
# first_member, end_member   in `SearchState.lists`, the candidates whose forming loads it
ROW = record(
    floats="max_load scale load price quadratic weight weight_factor", ints="station is_rule first_member end_member"
)

# priced_processing     `processing` hours per car, plus the prices of the rows that re-sorting here loads
# first_resorted, ...   in `SearchState.terms`, its coefficients for each car re-sorted
# first_visit, ...      in `SearchState.lists`, the stops of all routes at this station
# first_arrival, ...    in `SearchState.lists`, the flows that end here
STATION = record(
    floats="processing priced_processing",
    ints="first_resorted end_resorted first_visit end_visit first_arrival end_arrival seen",
)

# For the merge rule. A `node` is a station together with a final station, and a choice is a candidate as the way out
# of a node. The rule holds if each node uses at most one choice.
CHOICE = record(ints="node riders")

# A stop of the route on which a shortest path is being found: a cost, and the stop before it on the path.
PATH_STOP = record(floats="cost", ints="previous")

# cost_before, penalty_before   when the current edit began
# best_cost                     of `SearchState.best_genes`, or infinite
# work                          done in this slice, roughly in legs gone through
# removed_count, ...            how much of `SearchState.removed` and `.touched` is in use, and how much is reinserted
# is_limited                    there are rows
# has_rewards                   riding a leg can lower the penalties
# merge_row, volume_row         the rows of the two rules, or -1
# overloaded_station            where the current edit last broke a row, or -1
# is_stranded                   the current edit has left a flow without a chain
TOTALS = record(
    floats="cost penalty cost_before penalty_before best_cost typical_cost work",
    ints="broken_rows removed_count reinserted_count touched_count is_limited has_rewards merge_row volume_row "
    "overloaded_station stamp is_stranded",
)


class SearchState(NamedTuple):
    """Each array here lengthens every call between kernels, so `terms` and `lists` hold three lists each."""

    # A single record.
    totals: Records
    flows: Records
    routes: Records
    stops: Records
    # By route, in order of their last stop.
    legs: Records
    # The same legs by candidate.
    rides: Records
    prices: Records
    candidates: Records
    # The coefficients on cars ridden, cars re-sorted and destinations formed, one list after another.
    terms: Records
    rows: Records
    stations: Records
    choices: Records
    # The candidate and the choice of each leg, in the problem's own numbering.
    problem_leg_candidate: Records
    problem_leg_choice: Records
    # Under the merge rule, how many choices each node uses.
    choices_in_use: Records
    # Stops by station, flows by final station, and members by row, one list after another.
    lists: Records
    genes: Records
    # The chains of the removed flows before the current edit.
    saved_genes: Records
    # The best valid plan since the last one was loaded.
    best_genes: Records
    # The flows and the candidates that the current edit has changed.
    removed: Records
    touched: Records
    # A list of candidates for a move's own use.
    listed: Records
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
    first = stops - problem.routes.first_stop[route]
    return problem.leg_between(route, first, genes[stops])
