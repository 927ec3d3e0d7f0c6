"""The arrays that the search kernels work on: a problem as a forest, one plan of it, and scratch space.

A flow with several routes has one more node, its `fork`, whose legs ride nothing and lead to its routes' first nodes.
The forks come after the forest.
"""

from dataclasses import dataclass

from pftbench_solvers.engines.kernels.array_group import ArrayGroup
from pftbench_solvers.engines.kernels.records import Records, record

# In place of an index.
NONE = -1
# The cost of a way that does not exist.
UNREACHABLE = 1e30
# Costs that differ by less than this count as equal.
EPSILON = 1e-7

# A candidate's `status` during an edit: as usual, free for flows to ride, or forbidden to them.
USUAL = 0
OFFERED = 1
BARRED = 2

# label                  per car, at the rows' prices: re-sorting here, and the cheapest way on by open candidates
# resorting              the first of these two parts
# own_cars               of the flow that starts here, and a trifle if that has none
# cars, riders           its bundle: the cars and the number of flows that are sorted here
# first_leg, open_count  where its legs begin in `SearchState.legs` and `.open_legs`, and how many the latter has
# cheapest_node, ...     the leg that the label takes
# next_node, ...         the leg that the bundle takes; it means nothing without riders
# fork                   that of the flow which may start here, if it has one
NODE = record(
    floats="label resorting own_cars cars",
    ints="riders first_leg open_count cheapest_node cheapest_candidate next_node next_candidate fork",
)

# What never changes about a node, kept apart so that NODE fits a line of the processor's cache.
# subtree_cars   of all flows that could be sorted here
# flow           the one that may start here
# twin           under the merge rule, the next in a ring of the nodes with this station and final station
TREE_NODE = record(floats="subtree_cars", ints="station parent depth end_subtree end_leg flow twin")

# A leg as the node that it leaves lists it, and as its candidate does.
LEG = record(ints="target candidate")
RIDE = record(ints="node target")

# node        where it starts: its fork, or else the first node of its route
# rank        when flows are reinserted in order, the lowest goes first
# edited      whether the current edit has removed it
FLOW = record(floats="cars rank", ints="node first_route end_route depth edited")
ROUTE = record(ints="first_node first_stop stop_count first_problem_leg")

# cars, riders          on it. It is formed exactly if it has riders.
# touched               whether it is in `SearchState.touched`
# is_open               whether the labels may use it. Between edits, that is whether it is formed.
# gain                  when it was last tried, what flows would have saved by it
# least_loss            when it was last tried, what dropping it or the best swap would have lost
# extra_gain, listed    what it would gain besides as a substitute, and whether it is in `SearchState.listed`
# first_ridden, ...     its coefficients in `SearchState.terms`: for each car on it, and for being formed
# track_row             the row that its tracks after the first count against
# track_discount        the most that its last track counts for less than a whole one
# volume_row            the row that its shortfall below a minimum volume counts against
# has_volume_rule       whether whole tracks or a minimum volume apply to it
CANDIDATE = record(
    floats="accumulation hours cars gain least_loss extra_gain "
    "least_cars first_track_cars cars_per_track track_discount",
    ints="riders is_open status touched listed origin end first_ride end_ride "
    "first_ridden end_ridden first_formed end_formed track_row volume_row has_volume_rule",
)

# A coefficient in a row.
TERM = record(floats="value", ints="row")

# price, quadratic, weight   λ, ρ and w of the package's formula; `weight_factor` is the row's own factor in w
# label_price                what the labels charge for a unit of load
# is_rule                    it sums the breaches of the merge rule or of minimum volumes, and has no price
# first_member, end_member   in `SearchState.lists`, the candidates whose forming loads it
ROW = record(
    floats="max_load scale load price quadratic weight weight_factor label_price",
    ints="station is_rule first_member end_member",
)

# priced_processing     `processing` hours per car, plus the prices of the rows that re-sorting here loads
# is_overloaded         one of its rows was broken when the prices were last set
# first_resorted, ...   in `SearchState.terms`, its coefficients for each car re-sorted
# first_node, ...       in `SearchState.lists`, the nodes at this station
# first_arrival, ...    in `SearchState.lists`, the flows that end here
STATION = record(
    floats="processing priced_processing",
    ints="is_overloaded first_resorted end_resorted first_node end_node first_arrival end_arrival",
)

# A node's label and cheapest leg before a change. With NONE for the node, the candidate was opened or closed.
LABEL_CHANGE = record(floats="label", ints="node target candidate")
# Cars and flows that were put on the chain from a node. With no riders, the leg that its bundle took before.
PLAN_CHANGE = record(floats="cars", ints="riders node target candidate")
# A node on the way of a flow that is being inserted: its cheapest way on, and the leg that begins it.
PATH_NODE = record(floats="cost", ints="node target candidate")
# The bundle of one layer, while all those of its stop are off their chains.
LIFTED_BUNDLE = record(floats="cars", ints="node riders")

# objective_before     cost and penalty when the current edit began
# estimate             what the current edit loses by the labels, leaving out the `stranded_count` flows with no way
# best_cost            of `SearchState.best_genes`, or infinite
# work                 done in this slice, roughly in legs gone through
# label_changes, ...   how much of these lists of `SearchState` is in use, and how many removed flows are reinserted
# is_limited           there are rows
# is_bundled           flows share nodes
# is_small             the search can afford its moves on single flows
# has_rewards          riding a leg can lower the penalties
# prices_riding        the rows' prices can fall on riding a candidate
# merges_layers        the merge rule holds, and stops may have several layers
# overloaded_station   where the current edit last broke a row
# is_incomplete        the current edit has left a flow without a chain
TOTALS = record(
    floats="cost penalty cost_before penalty_before estimate best_cost typical_cost typical_hours work",
    ints="broken_rows stranded_count label_changes plan_changes touched_count removed_count reinserted_count "
    "is_limited is_bundled is_small has_rewards prices_riding merge_row merges_layers "
    "overloaded_station is_incomplete",
)


@dataclass(frozen=True, eq=False)
class SearchState(ArrayGroup):
    # A single record.
    totals: Records
    nodes: Records
    tree: Records
    # The legs by node, those of them that ride open candidates, and all again by candidate.
    legs: Records
    open_legs: Records
    rides: Records
    flows: Records
    routes: Records
    node_of_stop: Records
    # The candidate of each leg, in the problem's own numbering.
    problem_leg_candidate: Records
    candidates: Records
    # Each candidate's hours per car, plus the prices of the rows that a car on it loads.
    priced_hours: Records
    # The coefficients on cars ridden, cars re-sorted and destinations formed, one list after another.
    terms: Records
    rows: Records
    stations: Records
    # Nodes by station, flows by final station, and members by row, one list after another.
    lists: Records
    # The best valid plan since the last one was loaded.
    best_genes: Records
    # What the current edit has changed, so that it can be undone.
    label_changes: Records
    plan_changes: Records
    touched: Records
    removed: Records
    # A list of candidates for a move's own use.
    listed: Records
    path: Records
    lifted: Records
    random: Records
