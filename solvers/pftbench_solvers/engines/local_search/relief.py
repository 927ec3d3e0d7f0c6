"""Make room at a yard that an edit has overloaded, by a destination that takes other cars past it.

A small yard is a knapsack: one group of cars can come in only if another goes out. Neither half of such a swap would be
accepted alone.
"""

from typing import Any

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner
from pftbench_solvers.engines.kernels.random_numbers import acceptance_threshold
from pftbench_solvers.engines.local_search.bundles import follow_label_changes, reroute_bundle
from pftbench_solvers.engines.local_search.edits import edit_loss
from pftbench_solvers.engines.local_search.labels import toggle
from pftbench_solvers.engines.local_search.penalties import extra_penalty, forming_penalty
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import NONE, SearchState


@inner
def follow_and_relieve(state: SearchState, max_loss: float, temperature: float) -> bool:
    """Move the cars after the labels, and tell whether the edit then loses less than `max_loss`."""
    totals = state.totals[0]
    follow_label_changes(state, as_int64(0))
    for _ in range(MOVES.max_reliefs):
        if edit_loss(totals) < max_loss or not totals.is_limited:
            break
        if not _relieve(state, max_loss, temperature):
            return False
    return edit_loss(totals) < max_loss


@inlined
def _relieve(state: SearchState, max_loss: float, temperature: float) -> bool:
    """Open the bypass that looks best, and offer it to its bundles. False if none could save the edit."""
    totals = state.totals[0]
    station_id, term_id = _worst_overload(state)
    if station_id == NONE:
        return False
    term = state.terms[term_id]
    row = state.rows[term.row]
    needed_saving = edit_loss(totals) - max_loss - MOVES.relief_slack * totals.typical_cost
    if -extra_penalty(row, row.max_load - row.load) - row.price * (row.load - row.max_load) < needed_saving:
        return False

    best_id = as_int64(NONE)
    best_saving = needed_saving
    for bypass_id in state.listed[: _list_bypasses(state, station_id, row.label_price * term.value)]:
        bypass = state.candidates[bypass_id]
        bypass.listed = False
        saving = bypass.extra_gain - extra_penalty(row, -term.value * bypass.relieved_cars)
        if not bypass.is_open:
            saving -= bypass.accumulation + forming_penalty(state.rows, state.terms, bypass, 1.0)
        saving += acceptance_threshold(state.random, temperature)
        if saving > best_saving and (bypass.is_open or not bypass.touched):
            best_id = as_int64(bypass_id)
            best_saving = saving
    if best_id == NONE:
        return False

    bypass = state.candidates[best_id]
    first_change = as_int64(totals.label_changes)
    if not bypass.is_open:
        toggle(state, best_id)
    for ride in state.rides[bypass.first_ride : bypass.end_ride]:
        if state.nodes[ride.node].riders > 0:
            reroute_bundle(state, as_int64(ride.node))
    follow_label_changes(state, first_change)
    return True


@inlined
def _worst_overload(state: SearchState) -> tuple[int, int]:
    """Of the small rows that cars load by arriving where the edit sends them, the one whose excess costs most.

    Gives that station and its term in the row, or NONE twice. A large row is left to its price.
    """
    worst = (as_int64(NONE), as_int64(NONE))
    highest = 0.0
    for candidate_id in state.touched[: state.totals[0].touched_count]:
        candidate = state.candidates[candidate_id]
        station = state.stations[candidate.end]
        for first, end in (
            (station.first_resorted, station.end_resorted),
            (candidate.first_ridden, candidate.end_ridden),
        ):
            for term_id in range(first, end):
                row = state.rows[state.terms[term_id].row]
                if row.station == candidate.end and row.max_load < min(row.load, MOVES.max_relieved_size * row.scale):
                    cost = -extra_penalty(row, row.max_load - row.load)
                    if cost > highest:
                        highest = cost
                        worst = (as_int64(candidate.end), as_int64(term_id))
    return worst


@inlined
def _list_bypasses(state: SearchState, station_id: int, price: float) -> int:
    """List the candidates by which bundles that are re-sorted at a station could pass it. Gives their number."""
    station = state.stations[station_id]
    listed_count = as_int64(0)
    for node_id in state.lists[station.first_node : station.end_node]:
        node = state.nodes[node_id]
        if node.cars <= node.own_cars:
            continue
        for feeder_id in range(node_id + 1, state.tree[node_id].end_subtree):
            feeder = state.nodes[feeder_id]
            if feeder.riders > 0 and feeder.next_node == node_id:
                hours = state.priced_hours[feeder.next_candidate] + node.label - price
                listed_count = _list_for_feeder(state, feeder_id, feeder, hours, price, listed_count)
    return listed_count


@inlined
def _list_for_feeder(state: SearchState, node_id: int, node: Any, hours: float, price: float, listed_count: int) -> int:
    """`hours` is what a car of this bundle costs from here on, without the `price` of the overloaded row."""
    for leg in state.legs[node.first_leg : state.tree[node_id].end_leg]:
        state.totals[0].work += 1
        gain = hours - state.priced_hours[leg.candidate] - state.nodes[leg.target].label
        if leg.target >= node.next_node or gain < -price - state.totals[0].typical_hours:
            continue
        bypass = state.candidates[leg.candidate]
        if not bypass.listed:
            bypass.listed = True
            bypass.extra_gain = 0.0
            bypass.relieved_cars = 0.0
            state.listed[listed_count] = leg.candidate
            listed_count += 1
        bypass.extra_gain += gain * node.cars
        bypass.relieved_cars += node.cars
    return listed_count
